import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { preferredCacheFolder } from "../../bin/cache-folder";
import { errorCode } from "../common/user-error";

const ENTRIES_KEPT = 500;
/** Nothing used this recently is removed, as another tsusb may be running it. */
const IN_USE_MS = 60 * 60 * 1000;

/** Fills an empty folder, and returns every file that it read. */
export type Producer = (folder: string) => Promise<readonly string[]>;

function digest(...parts: readonly (string | Buffer)[]): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest("hex").slice(0, 20);
}

function digestOfFiles(files: readonly string[]): string {
  return digest(...files.flatMap((file) => [file, fs.readFileSync(file)]));
}

export function cacheFolder(): string {
  const preferred = preferredCacheFolder();
  try {
    fs.mkdirSync(preferred, { recursive: true });
    fs.accessSync(preferred, fs.constants.W_OK);
    return preferred;
  } catch (error) {
    if (process.env.TSUSB_CACHE_DIR) throw error;
    // With no home to write in, builds are private and not remembered.
    const temporary = fs.mkdtempSync(join(tmpdir(), "tsusb-"));
    process.on("exit", () => fs.rmSync(temporary, { recursive: true, force: true }));
    return (process.env.TSUSB_CACHE_DIR = temporary);
  }
}

function lookUp(stem: string): string | undefined {
  try {
    const inputs = JSON.parse(fs.readFileSync(`${stem}.inputs`, "utf8")) as string[];
    const entry = `${stem}.${digestOfFiles(inputs)}`;
    const now = new Date();
    for (const used of [entry, `${stem}.inputs`]) fs.utimesSync(used, now, now);
    return entry;
  } catch {
    return undefined;
  }
}

/** Renames are atomic, so concurrent builds each see a whole entry or none. */
function publish(work: string, stem: string, inputs: readonly string[]): string {
  const entry = `${stem}.${digestOfFiles(inputs)}`;
  fs.writeFileSync(`${work}.inputs`, JSON.stringify(inputs));
  fs.renameSync(`${work}.inputs`, `${stem}.inputs`);
  try {
    fs.renameSync(work, entry);
  } catch (error) {
    if (!fs.existsSync(entry) || errorCode(error) === "ENOENT") throw error;
    fs.rmSync(work, { recursive: true });
  }
  return entry;
}

function prune(cache: string): void {
  const stale = fs
    .readdirSync(cache)
    .filter((name) => /^[\da-f]{20}\./.test(name))
    .map((name) => join(cache, name))
    .map((path) => ({ path, used: fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((a, b) => b.used - a.used)
    .slice(ENTRIES_KEPT)
    .filter(({ used }) => used < Date.now() - IN_USE_MS);
  for (const { path } of stale) fs.rmSync(path, { recursive: true, force: true });
}

/**
 * The folder that `produce` fills for this request, made anew only if the request or the content of a file
 * that it read has changed. Treat the folder as read-only.
 */
export async function cached(request: unknown, produce: Producer): Promise<string> {
  const cache = cacheFolder();
  const stem = join(cache, digest(JSON.stringify(request)));
  const found = lookUp(stem);
  if (found !== undefined) return found;

  prune(cache);
  const work = fs.mkdtempSync(`${stem}.work-`);
  const started = fs.statSync(work).ctimeMs;
  try {
    const inputs = [...new Set(await produce(work))].sort();
    // A file saved during the build may have been read before or after: use the result this once.
    const savedMeanwhile = inputs.some((file) => fs.statSync(file).ctimeMs > started);
    return savedMeanwhile ? work : publish(work, stem, inputs);
  } catch (error) {
    fs.rmSync(work, { recursive: true, force: true });
    throw error;
  }
}

/** The files under a folder whose names end in `suffix`. */
export function filesUnder(folder: string, suffix: string): string[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === "node_modules" ? [] : filesUnder(path, suffix);
    return entry.name.endsWith(suffix) ? [path] : [];
  });
}
