import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { normalPath, PACKAGE_ROOT } from "../paths";
import type { Aliases } from "../source/program";

export interface TransformedModule {
  readonly code: string;
  /** The file that each import specifier names. */
  readonly imports: Readonly<Record<string, string>>;
  /** The imports, at any depth, that an alias could send elsewhere. */
  readonly packageImports: readonly (readonly [specifier: string, file: string])[];
  /** The digest of every file whose types could have shaped the code. */
  readonly inputs: Readonly<Record<string, string>>;
}

const DIRECTORY = path.join(process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), ".cache"), "ts-to-c");
const digests = new Map<string, { modified: number; digest: string }>();
let transformDigest: string | undefined;

function digest(content: string | Buffer): string {
  return createHash("sha1").update(content).digest("hex");
}

export function digestOfFile(file: string): string {
  const modified = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (modified === undefined) return "";
  const known = digests.get(file);
  if (known?.modified === modified) return known.digest;
  digests.set(file, { modified, digest: digest(fs.readFileSync(file)) });
  return digestOfFile(file);
}

function entryPath(file: string, aliases: Aliases): string {
  transformDigest ??= ["src/node", "src/source"]
    .flatMap((folder) =>
      fs.readdirSync(`${PACKAGE_ROOT}/${folder}`).map((name) => `${PACKAGE_ROOT}/${folder}/${name}`),
    )
    .map(digestOfFile)
    .join();
  return path.join(
    DIRECTORY,
    `${digest(JSON.stringify([PACKAGE_ROOT, transformDigest, file, aliases]))}.json`,
  );
}

/** `aliases` is empty for a module whose imports reach none, so that every program shares it. */
export function storeModule(file: string, aliases: Aliases, transformed: TransformedModule): void {
  const entry = entryPath(file, aliases);
  fs.mkdirSync(DIRECTORY, { recursive: true });
  fs.writeFileSync(`${entry}.${process.pid}`, JSON.stringify(transformed));
  fs.renameSync(`${entry}.${process.pid}`, entry);
}

export function storedModule(file: string, aliases: Aliases): TransformedModule | undefined {
  for (const key of [aliases, {}]) {
    const entry = entryPath(file, key);
    if (!fs.existsSync(entry)) continue;
    const stored = JSON.parse(fs.readFileSync(entry, "utf8")) as TransformedModule;
    const isRedirected = ([name, target]: readonly string[]): boolean =>
      Object.hasOwn(aliases, name) && normalPath(aliases[name]) !== target;
    if (stored.packageImports.some(isRedirected)) continue;
    if (Object.entries(stored.inputs).every(([input, known]) => digestOfFile(input) === known)) return stored;
  }
  return undefined;
}

function fill(files: readonly string[], aliases: Aliases): void {
  if (".ts" in require.extensions) {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- TypeScript is slow to load, and seldom needed
    return (require("./fill-cache") as typeof import("./fill-cache")).fillCache(files, aliases);
  }
  // This `require` is a test runner's, and inside its sandbox the type checker is many times slower.
  const args = ["--require", "tsx/cjs", path.join(__dirname, "fill-cache.ts")];
  execFileSync(process.execPath, args, { input: JSON.stringify({ files, aliases }), cwd: PACKAGE_ROOT });
}

/** Brings the given modules, and all that they import, into the cache. */
export function prepareModules(files: readonly string[], aliases: Aliases = {}): void {
  const stale = files.filter((file) => storedModule(file, aliases) === undefined);
  if (stale.length > 0) fill(stale, aliases);
}

export function transformedModule(file: string, aliases: Aliases = {}): TransformedModule {
  const known = storedModule(file, aliases);
  if (known) return known;
  prepareModules([file], aliases);
  const made = storedModule(file, aliases);
  if (made === undefined) throw new Error(`${file} is missing, or is not a TypeScript module`);
  return made;
}
