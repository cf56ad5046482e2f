/** The firmware modules that a rig loads. */
import { prepareModules } from "#compiler/node";
import { inPackage } from "../../common/paths";

export const STACK = inPackage("firmware/index.ts");
export const KERNEL = inPackage("firmware/kernel/index.ts");
export const EXECUTOR = inPackage("firmware/kernel/executor.ts");
export const BOOT = inPackage("firmware/boot.ts");
const BOARD = inPackage("boards/sim/board.ts");

export function aliasesFor(application: string | undefined): Record<string, string> {
  return { tsusb: STACK, "#board": BOARD, ...(application !== undefined && { "#app": application }) };
}

/** Transforms an application and the firmware under it for Node, unless that has been done. */
export function prepareApplication(application: string): void {
  prepareModules([BOOT], aliasesFor(application));
}
