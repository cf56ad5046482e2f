import { Bytes } from "tsusb/lang";
import { HidProtocol, InputKind, Key, Led, ReportType } from "../../../firmware/class/hid";
import { Status } from "../../../firmware/usb/status";
import { Fault, Speed } from "../../../tools/sim/bus";
import {
  BootDevice,
  Composite,
  Disk,
  Gamepad,
  GenericHid,
  Keyboard,
  MemoryMedium,
  Mouse,
  Tablet,
} from "../../../tools/sim/devices";
import { bufferOf, bytesOf, ClassHost, failsWith, fromHex, LINKS, pattern } from "../class-host";

const QUIET_MS = 60;
const LEFT_SHIFT = 0xe1;

function nextEvent(host: ClassHost) {
  return host.run(() => host.stack.hidInput.next(QUIET_MS));
}

function nextReport(host: ClassHost) {
  return host.run(() => host.stack.hidDriver.nextReport(QUIET_MS));
}

/** Key events until there are no more, such as "+4" and "-4". */
function keyEvents(host: ClassHost): string[] {
  const events = [];
  for (let event; (event = nextEvent(host));)
    events.push(`${event.pressed ? "+" : "-"}${event.key.toString(16)}`);
  return events;
}

function typed(host: ClassHost): string {
  let text = "";
  for (let event; (event = nextEvent(host));)
    if (event.character !== 0) text += String.fromCharCode(event.character);
  return text;
}

function freeFields(host: ClassHost): number {
  const file = require.resolve("../../../firmware/class/hid/report-layout");
  return host.load<typeof import("../../../firmware/class/hid/report-layout")>(file).ReportLayout.freeFields;
}

describe.each(LINKS)("$name", (link) => {
  const { speed } = link;

  test("a keyboard's text arrives whole, however slowly it is read", () => {
    const host = new ClassHost(link);
    const text = 'Hello, "wooorld" ~ 1+1=2?\n';
    host.attach(new Keyboard({ speed })).type(text);
    host.runFor(500);
    expect(typed(host)).toBe(text);
  });

  test("mice, tablets and gamepads are decoded from their descriptors", () => {
    const host = new ClassHost(link);
    const [mouse, tablet, gamepad] = [new Mouse({ keepsReportId: true }), new Tablet(), new Gamepad()];
    host.attach(new Composite([mouse, tablet, gamepad], { speed }));
    mouse.move(-5, 100, -1);
    const movement = { x: { value: -5 }, y: { value: 100 }, wheel: { value: -1 } };
    expect(nextEvent(host)).toMatchObject({
      kind: InputKind.Pointer,
      isAbsolute: false,
      buttons: 0,
      ...movement,
    });
    tablet.moveTo(32767, 1, 5);
    const position = {
      x: { value: 32767, minimum: 0, maximum: 32767 },
      y: { value: 1 },
      wheel: { value: 0 },
    };
    expect(nextEvent(host)).toMatchObject({
      kind: InputKind.Pointer,
      isAbsolute: true,
      buttons: 5,
      ...position,
    });
    gamepad.update({ x: -2047, y: 1000, hat: 6, buttons: 0x801 });
    const stick = { x: { value: -2047, minimum: -2047 }, y: { value: 1000 } };
    expect(nextEvent(host)).toMatchObject({ kind: InputKind.Gamepad, hat: 6, buttons: 0x801, ...stick });
    gamepad.update({ hat: null });
    expect(nextEvent(host)?.hat).toBe(host.stack.HAT_CENTRED);
  });

  test("all six requests reach the interface", () => {
    const host = new ClassHost(link);
    const keyboard = new Keyboard();
    host.attach(new Composite([new Mouse(), keyboard], { speed }));
    const hid = host.stack.hidDriver.interfaces[1];
    expect(host.run(() => hid.getIdle(0))).toBe(0);
    host.run(() => hid.setIdle(0, 250));
    expect([keyboard.idleMs, host.run(() => hid.getIdle(0))]).toEqual([1000, 250]);
    expect(host.run(() => hid.getProtocol())).toBe(HidProtocol.Report);
    host.run(() => hid.setProtocol(HidProtocol.Boot));
    expect([keyboard.bootProtocol, host.run(() => hid.getProtocol())]).toEqual([true, HidProtocol.Boot]);
    host.run(() => hid.setReport(ReportType.Feature, 7, Bytes.of(7, 8, 9)));
    const report = new Bytes(8);
    expect(host.run(() => hid.getReport(ReportType.Feature, 7, report))).toBe(3);
    expect([...report.subarray(0, 3)]).toEqual([7, 8, 9]);
    expect(() => host.run(() => hid.getReport(ReportType.Feature, 1, report))).toThrow(
      failsWith(Status.Stall),
    );
  });

  test.each([true, false])("raw reports go both ways, with interruptOut=%s", (interruptOut) => {
    const host = new ClassHost(link);
    const model = host.attach(new GenericHid({ speed, interruptOut }));
    model.sendReport(pattern(64));
    const hid = nextReport(host)!;
    expect(bufferOf(hid.report)).toEqual(bufferOf(pattern(64)));
    const requests = model.requests.length;
    host.run(() => hid.sendReport(0, pattern(64, 2)));
    expect(model.outputReports.map((report) => Buffer.from(report))).toEqual([bufferOf(pattern(64, 2))]);
    expect(model.requests.length - requests).toBe(interruptOut ? 0 : 1);
  });

  test("a keyboard that leaves has its keys released, frees its fields, and may come back", () => {
    const host = new ClassHost(link);
    const level = freeFields(host);
    host.attach(new Keyboard({ speed })).press(LEFT_SHIFT, Key.A);
    expect(keyEvents(host)).toEqual(["+e1", "+4"]);
    host.detach();
    expect(freeFields(host)).toBe(level);
    host.attach(new Keyboard({ speed })).type("b");
    expect(keyEvents(host)).toEqual(["-e1", "-4", "+5", "-5"]);
  });

  test.each([Fault.Timeout, Fault.CrcError, Fault.Babble])(
    "no key is lost to a burst of fault %i",
    (fault) => {
      const host = new ClassHost(link);
      const keyboard = host.attach(new Keyboard({ speed, intervalMs: 1 }));
      keyboard.type("abcdef");
      host.inject(fault, keyboard.inAddress, 4, 3);
      expect(typed(host)).toBe("abcdef");
    },
  );

  test("a halted endpoint is cleared", () => {
    const host = new ClassHost(link);
    const keyboard = host.attach(new Keyboard({ speed }));
    keyboard.type("a");
    expect(typed(host)).toBe("a");
    keyboard.endpoint(keyboard.inAddress)!.halted = true;
    keyboard.type("b");
    expect(typed(host)).toBe("b");
  });
});

test.each([
  { stallSetProtocol: true },
  { stallSetIdle: true },
  { needsOutputReport: true },
  { speed: Speed.Low },
])("a keyboard with %j types", (options) => {
  const host = new ClassHost();
  host.attach(new Keyboard(options)).type("ok");
  expect(typed(host)).toBe("ok");
});

test("lock keys change the text and the LEDs", () => {
  const host = new ClassHost();
  const keyboard = host.attach(new Keyboard({ interruptOut: true }));
  const KEYPAD_1 = 0x59;
  for (const key of [KEYPAD_1, Key.CapsLock, Key.NumLock, KEYPAD_1]) {
    keyboard.press(key);
    keyboard.release(key);
  }
  keyboard.type("aB2");
  keyboard.press(Key.LeftControl, Key.A + 2);
  expect(typed(host)).toBe("1Ab2\x03");
  expect(keyboard.leds).toBe(Led.CapsLock | Led.NumLock);
});

test("keys that share a report keep its order, and a roll-over error changes none", () => {
  const host = new ClassHost();
  const keyboard = host.attach(new Keyboard());
  keyboard.press(0x26, 5, 9, 4, 0x1e, 6);
  expect(keyEvents(host)).toEqual(["+26", "+5", "+9", "+4", "+1e", "+6"]);
  keyboard.press(7, LEFT_SHIFT);
  expect(keyEvents(host)).toEqual(["+e1"]);
  keyboard.release(9);
  expect(keyEvents(host)).toEqual(["-9", "+7"]);
});

test("a key bitmap and modifiers in separate reports leave each other alone", () => {
  const host = new ClassHost();
  const descriptor = fromHex(
    "0501 0906 a101 0507 2501 7501 8501 19e0 29e7 9508 8102 8502 1904 2943 9540 8102 c0",
  );
  const model = host.attach(new GenericHid({ reportDescriptor: descriptor }));
  for (const report of ["0102", "02 0100000000000080", "02 0000000000000000", "0100"])
    model.sendReport(fromHex(report));
  expect(keyEvents(host)).toEqual(["+e1", "+4", "+43", "-43", "-4", "-e1"]);
});

test("a report spans packets, and one that is too long is cut rather than split", () => {
  const host = new ClassHost();
  const reportOf = (length: number) => fromHex(`0600ff 0901 a101 7508 95${length.toString(16)} 0901 8102 c0`);
  const [short, long] = [16, 128].map(
    (length) => new GenericHid({ reportDescriptor: reportOf(length), maxPacket: 8, intervalMs: 1 }),
  );
  host.attach(new Composite([short, long]));
  for (const [model, length] of [
    [short, 16],
    [long, 128],
  ] as const) {
    for (const seed of [1, 2]) model.sendReport(pattern(length, seed));
    for (const seed of [1, 2])
      expect(bufferOf(nextReport(host)!.report)).toEqual(bufferOf(pattern(Math.min(length, 64), seed)));
    expect(nextReport(host)).toBeNull();
  }
});

test.each([
  [64, ["BufferTooSmall"]],
  [512, []],
])("512-byte reports in one packet, with hidReportBytes=%i, decline %j", (hidReportBytes, declined) => {
  const host = new ClassHost(LINKS[1], { hidReportBytes });
  const reportDescriptor = fromHex("0600ff 0901 a101 7508 960002 0901 8102 c0");
  host
    .attach(new GenericHid({ reportDescriptor, maxPacket: 512, speed: Speed.High }))
    .sendReport(pattern(512));
  expect([host.declined, nextReport(host)?.report.length]).toEqual([
    declined,
    declined.length === 0 ? 512 : undefined,
  ]);
});

test("a boot device whose descriptor is unusable runs in the boot protocol; any other is declined", () => {
  const host = new ClassHost();
  const reportDescriptor = bytesOf([0xb4]);
  const mouse = new GenericHid({ reportDescriptor, boot: BootDevice.Mouse, maxPacket: 8 });
  host.attach(new Composite([new GenericHid({ reportDescriptor }), mouse]));
  expect([host.declined, mouse.bootProtocol]).toEqual([["BadDescriptor"], true]);
  mouse.sendReport([0xfa, 0xff, 3]);
  expect(nextEvent(host)).toMatchObject({ buttons: 2, x: { value: -1 }, y: { value: 3 } });
});

test("an interface that no driver wants, or that is past a limit, fails nothing else", () => {
  const host = new ClassHost(LINKS[0], { maxHidInterfaces: 2, maxHidFields: 7 });
  const [keyboard, tablet] = [new Keyboard(), new Tablet()];
  const disk = new Disk({ media: [new MemoryMedium(4096)] });
  const manyFields = new GenericHid({ reportDescriptor: fromHex(`0501 7508 9501 ${"0930 8102".repeat(5)}`) });
  host.attach(new Composite([keyboard, disk, manyFields, tablet, new Mouse()]));
  expect(host.declined).toEqual(["TooManyHidFields", "TooManyInterfaces"]);
  keyboard.type("k");
  expect(typed(host)).toBe("k");
  tablet.moveTo(3, 4);
  expect(nextEvent(host)?.y.value).toBe(4);
});

test("a busy interface does not starve another", () => {
  const host = new ClassHost();
  const [first, second] = [new Mouse({ intervalMs: 1 }), new Mouse({ intervalMs: 1 })];
  host.attach(new Composite([first, second]));
  first.move(127 * 20, 0);
  second.move(0, 127 * 20);
  const sources = Array.from({ length: 6 }, () => {
    host.runFor(5);
    return nextReport(host)!.claim.number;
  });
  expect(sources.join("")).toMatch(/^(010101|101010)$/);
});

test("a device whose endpoint never recovers is reset", () => {
  const host = new ClassHost();
  const keyboard = host.attach(new Keyboard());
  host.inject(Fault.Timeout, keyboard.inAddress, Infinity);
  host.runUntil(() => host.attachments === 2, 5000);
  host.ports[0].injector = null;
  keyboard.type("z");
  expect(typed(host)).toBe("z");
});

test("a report that is lost between a translator and the host is noticed with the next", () => {
  const host = new ClassHost(LINKS[2]);
  const keyboard = host.attach(new Keyboard({ speed: Speed.Full }));
  host.spoilHandover();
  keyboard.type("ab");
  const reports = [];
  for (let hid; (hid = nextReport(host));) reports.push([hid.report[2], hid.followsLoss]);
  // The release of "a" goes too, since its toggle is that of a repeated packet.
  expect(reports).toEqual([
    [5, true],
    [0, false],
  ]);
});

test("a loss is still noticed when an empty packet comes before the next report", () => {
  const host = new ClassHost(LINKS[2]);
  const model = host.attach(new GenericHid({ speed: Speed.Full }));
  host.spoilHandover();
  for (const report of [[1], [2], [], [3], [4]]) model.sendReport(report);
  const reports = [];
  for (let hid; (hid = nextReport(host));) reports.push([hid.report[0], hid.followsLoss]);
  expect(reports).toEqual([
    [3, true],
    [4, false],
  ]);
});
