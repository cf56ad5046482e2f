import { readTextFile } from "../../common/text-file";
import { UserError } from "../../common/user-error";
import { Speed } from "../bus";
import {
  CONFIGURATION_HEADER_LENGTH,
  type DescriptorSet,
  DEVICE_DESCRIPTOR_LENGTH,
} from "./standard/descriptors";
import { DeviceModel } from "./standard/device-model";
import type { DeviceOptions } from "./standard/options";

/** A real device's descriptors, in hex. */
export interface DeviceRecord {
  readonly speed: "low" | "full" | "high";
  readonly device: string;
  readonly configurations: readonly string[];
}

export const SPEED_NAMES = { low: Speed.Low, full: Speed.Full, high: Speed.High } as const;

/** Serves recorded descriptors, the same at any speed, and stalls every request that they do not allow. */
export class Replay extends DeviceModel {
  private readonly recorded: DescriptorSet;

  constructor(record: DeviceRecord, options: DeviceOptions = {}) {
    super({ product: "Replay", productId: 0, speed: SPEED_NAMES[record.speed] }, options);
    this.recorded = {
      device: fromHex(record.device),
      configurations: record.configurations.map(fromHex),
      strings: [],
    };
  }

  describe(): void {
    throw new Error("a replayed device cannot be part of another");
  }

  override descriptorsAt(): DescriptorSet {
    return this.recorded;
  }

  protected override otherSpeedDescriptors(): null {
    return null;
  }
}

export function readDeviceRecord(path: string): DeviceRecord {
  const invalid = (cause: string): UserError =>
    new UserError(`${path} ${cause}`, 'give one JSON object with "speed", "device" and "configurations"');
  const text = readTextFile(path);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    const objects = text.split("\n").filter((line) => /^\{.*\}\s*$/.test(line)).length;
    throw invalid(objects > 1 ? `holds ${objects} devices` : `is not JSON (${syntaxProblem(error, text)})`);
  }
  const { speed, device, configurations } = (parsed ?? {}) as Record<string, unknown>;
  if (speed !== "low" && speed !== "full" && speed !== "high")
    throw invalid('has no "speed" of low, full or high');
  if (!isHex(device, DEVICE_DESCRIPTOR_LENGTH)) throw invalid('has no "device" of 18 bytes in hex');
  if (!Array.isArray(configurations) || configurations.length === 0) throw invalid('has no "configurations"');
  if (!configurations.every((entry) => isHex(entry, CONFIGURATION_HEADER_LENGTH))) {
    throw invalid("has a configuration that is not 9 or more bytes in hex");
  }
  return { speed, device, configurations };
}

/** The parser's complaint as one line of text. It gives either an offset or a raw piece of the file. */
function syntaxProblem(error: unknown, text: string): string {
  const lineAt = (offset: string): number => text.slice(0, Number(offset)).split("\n").length;
  return (error as SyntaxError).message
    .replace(/(?: in JSON)? at position (\d+).*$/, (_, offset: string) => ` on line ${lineAt(offset)}`)
    .replace(/ is not valid JSON$/, "")
    .replace(/[\s\p{Cc}]+/gu, " ");
}

function isHex(value: unknown, leastBytes: number): value is string {
  return (
    typeof value === "string" && /^\s*([0-9a-f]{2}\s*)*$/i.test(value) && fromHex(value).length >= leastBytes
  );
}

function fromHex(text: string): Uint8Array {
  return Buffer.from(text.replace(/\s/g, ""), "hex");
}
