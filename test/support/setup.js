const { execFileSync } = require("node:child_process");
const path = require("node:path");
const { ROOT } = require("./firmware-files");

module.exports = function setup() {
  // All tests share one build cache, and leave the user's alone.
  process.env.TSUSB_CACHE_DIR = path.join(ROOT, "build/cache");
  // In this process, jest would transform the compiler as if it were a test.
  execFileSync(process.execPath, [path.join(__dirname, "transform-firmware.js")]);
};
