/** Transforms all firmware in one go, which is far quicker than module by module. */
const fs = require("node:fs");
const path = require("node:path");
const { ROOT, isFirmware } = require("./firmware-files");
require("../../bin/load-typescript");
const { prepareModules } = require("#compiler/node");
const { asShortRun } = require("../../tools/builder/short-run");

const files = ["firmware", "hal", "boards", "test"]
  .map((folder) => path.join(ROOT, folder))
  .flatMap((folder) => fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name)));
asShortRun(() => prepareModules(files.filter(isFirmware)));
