import { join } from "node:path";
import { planBuild } from "../../tools/builder/plan";
import { scratch, tsusb } from "../system/tsusb";

const project = (config: string | Buffer) =>
  scratch({ "tsusb.config.ts": config, "main.ts": "", "a.c": "", "b.c": "", "other.ts": "" });

test("flags override a board's limits, which override the common ones", () => {
  const folder = project(`export default {
    board: "frdm-kl25z",
    limits: { maxDevices: 1, maxHubs: 1, maxPipes: 1, kernelStackBytes: 4096 },
    boardLimits: { "frdm-kl25z": { maxHubs: 2, maxPipes: 2 }, "frdm-k64f": { maxDevices: 9 } },
  };`);
  const plan = planBuild([join(folder, "main.ts")], { limits: { maxPipes: 3 } });
  expect(plan.board.name).toBe("frdm-kl25z");
  expect(plan.settings).toEqual({ maxDevices: 1, maxHubs: 2, maxPipes: 3 });
  expect(plan.kernelStackBytes).toBe(4096);
  expect(planBuild([folder], { board: "frdm-k64f" }).settings.maxDevices).toBe(9);
});

test("a configuration's paths start at its folder, and it may have a mark and CRLF", () => {
  const folder = project(
    `\uFEFF// é\r\nexport default {\r\n application: ["b.c", "a.c"], includeDirectories: ["inc"], mqx: "4.1" };\r\n`,
  );
  expect(planBuild([folder])).toMatchObject({
    application: { typescript: undefined, cSources: [join(folder, "b.c"), join(folder, "a.c")] },
    includeDirectories: [join(folder, "inc")],
    mqx: "4.1",
    board: { name: "qemu-virt" },
  });
});

test.each([
  ["export const config = {};", "write export default"],
  ["export default { limit: {} };", 'unknown key "limit"'],
  ['export default { limits: { maxHubs: "2" } };', 'limits.maxHubs the value "2"'],
  ["export default { limits: { maxHubs: 1.5 } };", "limits.maxHubs the value 1.5"],
  ['export default { board: "k64" };', 'unknown board "k64"'],
  ['export default { application: "gone.ts" };', "gone.ts does not exist"],
  ['export default { application: ["main.ts", "other.ts"] };', "one TypeScript entry"],
  ["\nexport default { board: };", "tsusb.config.ts:2: "],
  [Buffer.from("\uFEFFexport default {};", "utf16le"), "save it as UTF-8"],
])("refuses the configuration %s", (config, message) => {
  expect(() => planBuild([project(config)])).toThrow(message);
});

test("a configuration may be an ES module, and the tools still load after it", async () => {
  const cwd = scratch({
    "package.json": '{ "type": "module" }',
    "tsusb.config.ts": 'import { board } from "./choice.js"; export default { board };',
    "choice.ts": 'export const board: string = "sim";',
    "main.ts": "",
  });
  const { status, stderr } = await tsusb(["build"], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining("board sim runs in Node and has no image")]);
});
