import { readFileSync } from "node:fs";
import { displayPath, inPackage, isInside } from "../common/paths";
import { readTextFile } from "../common/text-file";
import { UserError } from "../common/user-error";

const OUR_FOLDERS = [inPackage("boards"), inPackage("firmware")];

/** For a source that goes to a tool which reads only UTF-8. */
export function refuseUtf16(path: string): void {
  if (readFileSync(path).includes(0)) {
    throw new UserError(`${displayPath(path)} is UTF-16 or not text`, "save it as UTF-8");
  }
}

/** Makes `require` take TypeScript however a user may write it, until the result is called. */
function registerTsx(): () => void {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- slow to load, and not always needed
  const { register } = require("tsx/cjs/api") as typeof import("tsx/cjs/api");
  // tsx would otherwise apply whatever tsconfig.json the working directory has.
  const inherited = process.env.TSX_TSCONFIG_PATH;
  process.env.TSX_TSCONFIG_PATH = inPackage("tsconfig.json");
  try {
    const ownLoader = require.extensions[".ts"];
    const unregister = register();
    return () => {
      unregister();
      // tsx deletes its loader, and does not put back the one that it replaced.
      require.extensions[".ts"] = ownLoader;
    };
  } finally {
    if (inherited === undefined) delete process.env.TSX_TSCONFIG_PATH;
    else process.env.TSX_TSCONFIG_PATH = inherited;
  }
}

/** Runs a configuration or a manifest. What goes wrong in it is the user's to put right. */
export function loadUserModule(path: string): unknown {
  refuseUtf16(path);
  readTextFile(path);
  const isOurs = OUR_FOLDERS.some((folder) => isInside(folder, path));
  const unregister = isOurs ? undefined : registerTsx();
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require(path);
  } catch (error) {
    const lines = (error instanceof Error ? error.message : String(error)).split("\n");
    const syntax = lines.map((line) => /:(\d+):\d+: ERROR: (.*)/.exec(line)).find((match) => match !== null);
    const cause = syntax ? `:${syntax[1]}: ${syntax[2]}` : `: ${lines[0]}`;
    throw new UserError(`cannot load ${displayPath(path)}${cause}`, "correct that file");
  } finally {
    unregister?.();
  }
}
