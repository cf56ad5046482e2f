/**
 * Lets `require` load tsusb's own source. Users' files go through tsx, which is too slow for ours: it takes longer
 * to load the tools than most commands take to run, and it renames every closure as that is made.
 */
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { threadId } = require("node:worker_threads");
const { preferredCacheFolder } = require("./cache-folder");

const TOOLS = path.join(__dirname, "../tools", path.sep);
const CACHE = path.join(preferredCacheFolder(), "modules");
const OPTIONS = {
  loader: "ts",
  format: "cjs",
  target: "node20",
  sourcemap: "external",
  sourcesContent: false,
  tsconfigRaw: { compilerOptions: { strict: true } },
};
const RECIPE = JSON.stringify([require("esbuild/package.json").version, OPTIONS]);

function digest(text) {
  return createHash("sha1").update(text).digest("hex");
}

/** Renames are atomic, so a concurrent command reads a whole file or none. */
function store(file, content) {
  const partial = `${file}.${process.pid}.${threadId}`;
  fs.mkdirSync(CACHE, { recursive: true });
  fs.writeFileSync(partial, content);
  fs.renameSync(partial, file);
}

/** A file has one entry in the cache, whose last line says what it was made from. */
function javascriptOf(file) {
  const source = fs.readFileSync(file, "utf8");
  const entry = path.join(CACHE, digest(file));
  const stamp = `// ${digest(RECIPE + source)}\n`;
  try {
    const stored = fs.readFileSync(entry, "utf8");
    if (stored.endsWith(stamp)) return stored;
  } catch {
    // It has not been loaded before.
  }
  const { code, map } = require("esbuild").transformSync(source, { ...OPTIONS, sourcefile: file });
  try {
    store(`${entry}.map`, map);
    store(entry, `${code}//# sourceMappingURL=${pathToFileURL(entry)}.map\n${stamp}`);
  } catch {
    // With no home to write in, every command transforms what it loads.
  }
  return code;
}

require.extensions[".ts"] = (module, file) => {
  module._compile(javascriptOf(file), file);
  // esbuild exports through getters, which V8 cannot inline. The linter keeps the tools' exports constant.
  if (file.startsWith(TOOLS))
    module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });
};
