const { TestEnvironment } = require("jest-environment-node");
require("../../bin/load-typescript");

// Failures in the tools then name lines of their source.
process.setSourceMapsEnabled(true);

/**
 * The tools run outside jest's sandbox, as they do for users, and stay loaded for all of a worker's test files.
 * Inside it every global is slow to reach, and V8 would have to optimise the compiler and the models again for each file.
 */
module.exports = class extends TestEnvironment {
  variables = { ...process.env };

  async setup() {
    await super.setup();
    this.global.requireOutsideSandbox = require;
    this.global.process.env = process.env;
  }

  async teardown() {
    for (const name of Object.keys(process.env)) Reflect.deleteProperty(process.env, name);
    Object.assign(process.env, this.variables);
    await super.teardown();
  }
};
