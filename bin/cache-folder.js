const { homedir } = require("node:os");
const { join, resolve } = require("node:path");

/** Where tsusb would like to remember things. It may not exist, or be writable. */
exports.preferredCacheFolder = () => {
  const { TSUSB_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  return resolve(TSUSB_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "tsusb"));
};
