import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "../../../tools/common/user-error";
import { DataPid, Outcome, Token, Transaction } from "../../../tools/sim/bus";
import { parseDeviceSpec } from "../../../tools/sim/device-spec";
import { readWav, sourcePattern } from "../../../tools/sim/devices";
import { type BridgedDevice, createQemuDevice, type QemuSerial } from "../../../tools/sim/qemu";
import { setupPacket, type Steps, TokenHost } from "../../../tools/sim/redirect/token-host";

const folder = mkdtempSync(join(tmpdir(), "tsusb-test-"));
const started: BridgedDevice[] = [];
afterEach(() => started.splice(0).forEach((device) => device.close()));
afterAll(() => rmSync(folder, { recursive: true }));

function finish<Value>(steps: Steps<Value>): Value {
  for (let naks = 0; naks < 100_000; naks++) {
    const step = steps.next();
    if (step.done) return step.value;
  }
  throw new Error("the device only NAKs");
}

function configured<Device extends BridgedDevice>(spec: string) {
  const device = createQemuDevice(parseDeviceSpec(spec)) as Device;
  started.push(device);
  const host = new TokenHost(device);
  finish(host.reset());
  finish(host.setConfiguration(1));
  return { device, host };
}

function isRunning(pid: number): boolean {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch {
    return false;
  }
}

async function expectEnded(pid: number) {
  for (let waited = 0; isRunning(pid) && waited < 30_000; waited += 20) await sleep(20);
  expect(isRunning(pid)).toBe(false);
}

test("QEMU's serial adapter passes bytes both ways", () => {
  const { device, host } = configured<QemuSerial>("serial");
  const [out, back] = [0, 1].map((seed) => Buffer.from(sourcePattern(20_000, seed)));
  device.loopback = false;
  finish(host.write(0x02, out));
  expect(out.equals(device.received.peek())).toBe(true);
  device.send(back);
  const packets = [];
  for (let length = 0; length < back.length; length += packets.at(-1)!.length) {
    packets.push(finish(host.read(0x81, 64)).data.subarray(2));
  }
  expect(back.equals(Buffer.concat(packets))).toBe(true);
});

test("QEMU's speaker writes the tone that it is sent, with no gap", () => {
  const file = join(folder, "tone, 1.wav");
  const { device, host } = configured(`speaker:${file}`);
  finish(host.setAlternate(1, 1));
  const tone = Int16Array.from(
    { length: 2 * 48_000 },
    (_, index) => 20_000 * Math.sin((index >> 1) * ((2 * Math.PI * 440) / 48_000)),
  );
  for (let frame = 0; frame < 1000; frame++) {
    for (let microframe = 0; microframe < 8; microframe++) host.nextMicroframe();
    host.writeIsochronous(0x01, new Uint8Array(tone.buffer, frame * 192, 192));
  }
  device.close();
  const { samples, ...format } = readWav(file);
  const heard = new Int16Array(Uint8Array.from(samples).buffer);
  expect([format, heard.length]).toEqual([{ channels: 2, bits: 16, rate: 48_000 }, tone.length]);
  // Its volume starts at 240 of 255.
  expect(heard.findIndex((sample, index) => Math.abs(sample - (tone[index] * 240) / 255) > 2)).toBe(-1);
});

test("a request that QEMU refuses stalls after its SETUP stage, and the next one works", () => {
  const { host } = configured("keyboard");
  const outcomes: Outcome[] = [];
  host.port.taps.push(({ outcome }) => outcomes.push(outcome));
  finish(host.control(setupPacket(0x80, 6, 0x7f00, 0, 8)));
  expect(outcomes).toEqual([Outcome.Ack, Outcome.Stall]);
  expect([...finish(host.control(setupPacket(0x80, 8, 0, 0, 1))).data]).toEqual([1]);
});

test.each([
  ["old toggle", { token: Token.Out, endpoint: 2, pid: DataPid.Data1, data: Uint8Array.of(1) }],
  ["wMaxPacketSize is 64", { token: Token.Out, endpoint: 2, data: new Uint8Array(65) }],
  ["endpoint that it does not have", { token: Token.In, endpoint: 5 }],
  ["must be 8 bytes", { token: Token.Setup, data: new Uint8Array(7) }],
])("what QEMU would let pass is reported: %s", (message, fields) => {
  const { host } = configured("serial");
  expect(() => host.port.transact(new Transaction({ address: 1, ...fields }))).toThrow(message);
});

test("a device that QEMU cannot make is one line for the user", () => {
  expect(() => createQemuDevice(parseDeviceSpec("hub,ports=9"))).toThrow(UserError);
  expect(() => createQemuDevice(parseDeviceSpec("printer:out"))).toThrow("use model=sim");
});

test("QEMU ends when the device is closed", async () => {
  const { device } = configured("mouse");
  expect(isRunning(device.processId!)).toBe(true);
  device.close();
  await expectEnded(device.processId!);
});

test("the death of QEMU is an error, not a hang", () => {
  const { device, host } = configured("mouse");
  process.kill(device.processId!, "SIGKILL");
  expect(() => finish(host.read(0x81, 4))).toThrow("QEMU behind a model=qemu device ended");
});

test("QEMU ends when our process is killed outright", async () => {
  const script = `
    const { createQemuDevice } = require("./tools/sim/qemu");
    const { parseDeviceSpec } = require("./tools/sim/device-spec");
    console.log(String(createQemuDevice(parseDeviceSpec("mouse")).processId));
    setInterval(() => {}, 1000);`;
  const owner = spawn(process.execPath, ["-r", "./bin/load-typescript.js", "-e", script], {
    cwd: join(__dirname, "../../.."),
  });
  const pid = Number(String((await once(owner.stdout, "data"))[0]));
  expect(isRunning(pid)).toBe(true);
  owner.kill("SIGKILL");
  await expectEnded(pid);
});
