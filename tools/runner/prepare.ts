import { accessSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { DEFAULT_BOARD } from "../builder/boards";
import { generateC, type Progress } from "../builder/generate-c";
import { buildImage } from "../builder/image";
import type { BuildPlan } from "../builder/plan";
import { programOf } from "../builder/program";
import { readSegments } from "../common/elf";
import { displayPath } from "../common/paths";
import { requireProgram } from "../common/programs";
import { UserError } from "../common/user-error";
import type { DeviceSpec } from "../sim/device-spec";
import { prepareApplication } from "../sim/rig/modules";
import type { Run, RunRequest } from "../sim/run";
import { startEmulator, startSim } from "../sim/session";
import { startQemu } from "./qemu-board";

export interface RunOptions {
  readonly devices: readonly DeviceSpec[];
  readonly pcap?: string;
  readonly gdbPort?: number;
}

export interface PreparedRun {
  /** Absent on a board that runs in Node. */
  readonly elf?: string;
  start(write: RunRequest["write"]): Promise<Run>;
}

/** Lets the command line show progress and warnings. */
export interface Builder {
  image(plan: BuildPlan): Promise<{ elf: string }>;
  progress: Progress;
}

const SILENT: Builder = { image: buildImage, progress: () => undefined };

/** An image that is given runs as it is, with no need of the toolchain. */
async function elfOf(plan: BuildPlan, builder: Builder): Promise<string> {
  const { elf } = plan.application;
  if (elf === undefined) return (await builder.image(plan)).elf;
  // QEMU would run a microcontroller's image as nonsense, silently and for ever.
  if (readSegments(elf).some(({ address }) => address === 0) && plan.board.name === DEFAULT_BOARD) {
    throw new UserError(
      `${displayPath(elf)} is not linked for ${DEFAULT_BOARD}`,
      "name its board with --board",
    );
  }
  return elf;
}

/** Checks what can be checked, then builds, and picks the board's runner. */
export async function prepareRun(
  plan: BuildPlan,
  options: RunOptions,
  builder = SILENT,
): Promise<PreparedRun> {
  const { board } = plan;
  const { runner } = board;
  const { devices, gdbPort } = options;
  const pcap = options.pcap === undefined ? undefined : resolve(options.pcap);
  if (pcap !== undefined) accessSync(dirname(pcap));
  if (runner === undefined) throw new UserError(`board ${board.name} has no emulation`, "use tsusb flash");
  if (gdbPort !== undefined && runner.kind !== "qemu") {
    throw new UserError(
      `--gdb needs QEMU, which does not run ${board.name}`,
      "use --board qemu-virt or qemu-imx6ul",
    );
  }

  if (runner.kind === "qemu") {
    requireProgram("qemu-system-arm");
    const elf = await elfOf(plan, builder);
    return { elf, start: (write) => startQemu({ elf, board, devices, pcap, gdbPort, write }, runner) };
  }
  if (runner.kind === "emulator") {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only these boards need the native module
    (require("../sim/emulator/unicorn-library") as { unicornLibrary(): unknown }).unicornLibrary();
    const elf = await elfOf(plan, builder);
    return { elf, start: (write) => startEmulator({ elf, board, devices, pcap, write }) };
  }
  const { typescript: application, cSources } = plan.application;
  if (application === undefined || cSources.length > 0) {
    throw new UserError(`board ${board.name} runs only TypeScript`, "use --board frdm-k64f or qemu-virt");
  }
  // What the compiler would refuse for a board is refused here too.
  await generateC(programOf(plan), builder.progress);
  // Here the compiler has the sources parsed already; the machine's thread would start from nothing.
  prepareApplication(application);
  return { start: (write) => startSim({ application, settings: plan.settings, devices, pcap, write }) };
}
