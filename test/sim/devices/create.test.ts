import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { UserError } from "../../../tools/common/user-error";
import { Speed, Token } from "../../../tools/sim/bus";
import { parseDeviceSpec } from "../../../tools/sim/device-spec";
import { createDevice, Hub, Keyboard, readWav, socketAt } from "../../../tools/sim/devices";
import { KINDS } from "../../../tools/sim/devices/kinds";
import { optionKey } from "../../../tools/sim/devices/spec-options";
import { littleEndian } from "../../../tools/sim/devices/standard/bytes";
import { bytesOf, ScriptedHost } from "./scripted-host";

const folder = mkdtempSync(path.join(tmpdir(), "tsusb ü,"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, contents: string | Uint8Array) {
  writeFileSync(path.join(folder, name), contents);
  return path.join(folder, name);
}

const create = (text: string, highSpeedOnly = false) =>
  createDevice(parseDeviceSpec(text), { highSpeedOnly });
const chunk = (id: string, body: number[]) => [
  ...bytesOf(id),
  ...littleEndian(body.length, 4),
  ...body,
  ...(body.length % 2 ? [0] : []),
];

function wav(
  name: string,
  { encoding = 1, bits = 16, data = [1, 0, 255, 255], before = [] as number[], tail = [] as number[] } = {},
) {
  const fields = [
    [encoding, 2],
    [1, 2],
    [8000, 4],
    [1000 * bits, 4],
    [bits / 8, 2],
    [bits, 2],
  ];
  const format = chunk("fmt ", [...fields.flatMap(([value, size]) => littleEndian(value, size)), ...tail]);
  return file(
    name,
    Uint8Array.from(
      chunk("RIFF", [...bytesOf("WAVE"), ...before, ...format, ...before, ...chunk("data", data), ...before]),
    ),
  );
}

const RECORD = {
  speed: "high",
  device: "120100020000004034127856000100000001",
  configurations: ["090209000001008032"],
};
const ARGUMENTS: Record<string, string> = {
  disk: file("disk.img", new Uint8Array(512)),
  speaker: path.join(folder, "out.wav"),
  microphone: wav("in.wav"),
  printer: path.join(folder, "job"),
  replay: file("device.json", JSON.stringify(RECORD)),
};

test.each(Object.keys(KINDS))(
  "%s can be configured on a full-speed port and on a high-speed-only one",
  (kind) => {
    for (const speed of [Speed.Full, Speed.High]) {
      const host = new ScriptedHost(speed);
      const device = host.enumerate(
        create(kind in ARGUMENTS ? `${kind}:${ARGUMENTS[kind]}` : kind, speed === Speed.High),
      );
      expect([device.configured, device.speed, host.violations]).toEqual([true, speed, []]);
      device.close();
    }
  },
);

test("options reach the model", () => {
  const { options } = create("mouse,speed=low,keeps-report-id=on,vendor-id=046d,interval-ms=20");
  expect(options).toEqual({ speed: Speed.Low, keepsReportId: true, vendorId: 0x046d, intervalMs: 20 });
});

test("the manual lists every kind and option", () => {
  const manual = readFileSync(path.join(__dirname, "../../../docs/devices.md"), "utf8");
  const names = Object.entries(KINDS).flatMap(([kind, { optionNames }]) => [
    kind,
    ...optionNames.map(optionKey),
  ]);
  expect(names.filter((name) => !new RegExp(`\`${name}[\`=:]`).test(manual))).toEqual([]);
});

test.each([
  ["toaster", /unknown device kind "toaster"; use keyboard, .*disk:IMAGE/],
  ["constructor", /unknown device kind/],
  ["disk", /needs a file; write disk:IMAGE/],
  ["mouse:x", /takes no argument/],
  ["mouse,colour=red", /unknown option "colour".*; use speed, /],
  ["hub,speed=low", /bad value "low" for speed.*; use one of full, high/],
  ["hub,ports=0", /use a whole number from 1 to 127/],
  ["keyboard,type=é", /US keyboard/],
  [`disk:${folder}/none`, /none does not exist; check the path/],
  [`disk:${folder}`, /is a folder/],
  [`disk:${file("empty.img", "")}`, /is empty/],
  [`printer:${folder}/none/job`, /does not exist/],
  [`speaker:${folder}/out.wav,rate=192000,bits=32`, /needs 1544 bytes a frame/],
  [`microphone:${file("text.wav", "hello")}`, /is not a WAV file/],
  [`microphone:${wav("mu-law.wav", { encoding: 7, bits: 8 })}`, /compressed/],
  [`replay:${file("two.jsonl", "{}\n{}\n")}`, /holds 2 devices/],
  [`replay:${file("comma.json", '{\r\n"speed": "full",\r\n}')}`, /is not JSON \(.* on line 3\); give/],
  [`replay:${file("escape.json", '{"speed":\n\x1b[2J}')}`, /is not JSON \(\P{Cc}*"speed": \[2J\P{Cc}*$/u],
  [`replay:${file("null.json", "null")}`, /has no "speed"/],
  [`replay:${file("odd.json", JSON.stringify({ ...RECORD, device: "12x" }))}`, /has no "device"/],
])("%s is refused in one line", (text, message) => {
  expect(() => create(text)).toThrow(UserError);
  expect(() => create(text)).toThrow(message);
});

test("a slow device is refused where ports take high speed only", () => {
  expect(() => create("mouse,speed=low", true)).toThrow(/high speed only/);
});

test.each(["utf8", "utf16le"] as const)("a replay file in %s may have a mark and CRLF", (encoding) => {
  const text = `\ufeff${JSON.stringify({ ...RECORD, name: "Maus für Ä" }, null, 2).replaceAll("\n", "\r\n")}\r\n`;
  const device = create(`replay:${file("marked.json", Buffer.from(text, encoding))}`);
  expect(Buffer.from(device.descriptorsAt(Speed.Full).device).toString("hex")).toBe(RECORD.device);
});

describe("WAV files", () => {
  const samples = (name: string) => [...readWav(name).samples];
  const half = [...new Uint8Array(Float32Array.of(-0.5).buffer)];
  const extensible = (encoding: number, bits: number) => [
    22,
    0,
    bits,
    0,
    4,
    0,
    0,
    0,
    encoding,
    0,
    0,
    0,
    0,
    0,
    16,
    0,
    128,
    0,
    0,
    170,
    0,
    56,
    155,
    113,
  ];

  test("extra chunks, odd-sized ones too, change nothing", () => {
    const before = [
      ...chunk("JUNK", [1, 2, 3]),
      ...chunk("LIST", [...bytesOf("INFO"), ...chunk("INAM", bytesOf("Tön\0"))]),
      ...chunk("id3 ", [7]),
    ];
    expect(samples(wav("extra.wav", { before }))).toEqual([1, 0, 255, 255]);
  });

  test("8-bit, floating-point and extensible files are read", () => {
    expect(samples(wav("8.wav", { bits: 8, data: [0] }))).toEqual([0, 0x80]);
    expect(samples(wav("float.wav", { encoding: 3, bits: 32, data: half }))).toEqual([0, 0xc0]);
    expect(
      samples(wav("x.wav", { encoding: 0xfffe, bits: 32, data: half, tail: extensible(3, 32) })),
    ).toEqual([0, 0xc0]);
    expect(
      samples(wav("24.wav", { encoding: 0xfffe, bits: 24, data: [1, 2, 3], tail: extensible(1, 24) })),
    ).toEqual([1, 2, 3]);
  });

  test("a speaker's file holds what it was sent", () => {
    const host = new ScriptedHost();
    const speaker = host.enumerate(create(`speaker:${ARGUMENTS.speaker},rate=44100`));
    const data = Uint8Array.of(1, 2, 3, 0xf4);
    host.request(1, 11, 1, 1);
    host.transact({ token: Token.Out, endpoint: 1, isochronous: true, data });
    speaker.close();
    expect(readWav(ARGUMENTS.speaker)).toEqual({ channels: 2, bits: 16, rate: 44_100, samples: data });
  });
});

test("a port path leads through hubs, or says what is missing", () => {
  const { port } = new ScriptedHost();
  const hub = new Hub();
  port.plug(hub);
  socketAt([port], [1, 2]).plug(new Keyboard());
  expect(hub.port(2)!.device).toBeInstanceOf(Keyboard);
  expect(() => socketAt([port], [2])).toThrow(/the board has 1 port/);
  expect(() => socketAt([port], [1, 5])).toThrow(/give it ports=5/);
  expect(() => socketAt([port], [1, 2, 1])).toThrow(/port 1.2 has no hub/);
});
