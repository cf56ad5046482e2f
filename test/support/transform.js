const { createHash } = require("node:crypto");
const { readFileSync } = require("node:fs");
const path = require("node:path");
const stripTypes = require("../../bin/jest-transform");
const { ROOT, isFirmware } = require("./firmware-files");
require("../../bin/load-typescript");
const { transformedModule } = require("#compiler/node");

const OWN_SOURCE = readFileSync(__filename);
const TOOLS = path.join(ROOT, "tools", path.sep);

module.exports = {
  getCacheKey(source, file) {
    const content = isFirmware(file) ? transformedModule(file).code : source;
    return createHash("sha1").update(OWN_SOURCE).update(file).update(content).digest("hex");
  },

  process(source, file) {
    if (isFirmware(file)) return { code: transformedModule(file).code };
    if (file.startsWith(TOOLS)) return { code: "module.exports = requireOutsideSandbox(__filename);" };
    return stripTypes.process(source, file);
  },
};
