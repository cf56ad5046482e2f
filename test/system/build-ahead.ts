import { Command } from "commander";
import { buildImage } from "../../tools/builder/image";
import { planBuild } from "../../tools/builder/plan";
import { buildOptionsOf, withBuildOptions } from "../../tools/cli/options";
import { prepareRun } from "../../tools/runner/prepare";

function planIn(cwd: string, args: string[]) {
  const command = withBuildOptions(new Command()).option("--pcap <FILE>").exitOverride();
  command.parse(args, { from: "user" });
  const home = process.cwd();
  process.chdir(cwd);
  try {
    return planBuild(command.args, buildOptionsOf(command.opts()));
  } finally {
    process.chdir(home);
  }
}

/** Has this worker's warm compiler put an image in the cache, where the command with these arguments will find it. */
export async function buildAhead(args: string[], cwd = process.cwd()): Promise<void> {
  try {
    const plan = planIn(cwd, args);
    // Board sim has no image, but its programs go through the compiler all the same.
    await (plan.board.target ? buildImage(plan) : prepareRun(plan, { devices: [] }));
  } catch {
    // The command meets the same trouble, and its report is what the test is about.
  }
}
