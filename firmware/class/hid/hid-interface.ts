import { Bytes, type i32, StatusError, type u8, type u16, type u32 } from "tsusb/lang";
import { Signal } from "../../kernel";
import { HID_REPORT_BYTES } from "../../limits";
import {
  activity,
  type AlternateCursor,
  type Device,
  Direction,
  Interface,
  Pipe,
  REQUEST_TIMEOUT_MS,
  Status,
  TransferType,
} from "../../usb";
import { Receiver } from "../common/receiver";
import { sendAll } from "../common/send";
import { ReportType } from "./report-field";
import { ReportLayout } from "./report-layout";
import {
  getIdle,
  getProtocol,
  getReport,
  getReportDescriptor,
  type HidProtocol,
  setIdle,
  setProtocol,
  setReport,
} from "./requests";

/** Raised when any interface has something for `HidDriver.nextReport`. */
export const reportWaiting = new Signal();

/** The interfaces that have something to deliver, oldest first, so that a report costs the same however many there are. */
let firstWithNews: HidInterface | null = null;
let lastWithNews: HidInterface | null = null;

/** One HID interface. Reports are as on the wire: they begin with their ID if the device numbers them. */
export class HidInterface {
  readonly claim = new Interface(() => this.release());
  readonly layout = new ReportLayout();
  /** What `HidDriver.nextReport` last delivered. Empty if that was the news that the device has gone. */
  report: Bytes = Bytes.empty;
  private readonly input = new Receiver((length) => this.accept(length), true);
  private readonly output = new Pipe();
  /** The length of the report in `buffer`. The device is not polled until it has been read. */
  private received: u16 = 0;
  /** What is still to come of a report that did not fit. */
  private excess: u16 = 0;
  isReady = false;
  private hasLeft = false;
  private hasNews = false;
  private nextWithNews: HidInterface | null = null;
  private readonly buffer = new Bytes(HID_REPORT_BYTES);

  get device(): Device {
    return this.claim.device;
  }

  /** Whether a report may be missing before `report`, having been lost on the bus after the device had sent it. */
  get followsLoss(): boolean {
    return this.input.followsLoss;
  }

  /** A control's value in `report`, or null if the report does not carry it. */
  value(page: u16, usage: u16): i32 | null {
    return this.layout.value(this.report, page, usage);
  }

  /** Lights the `Led`s in the mask, and puts out the others. Does nothing if the device has none. */
  async setLeds(leds: u32): Promise<void> {
    if (this.layout.firstLed === null) return;
    const report = new Bytes(HID_REPORT_BYTES).subarray(0, this.layout.ledReportLength);
    await this.sendReport(this.layout.writeLeds(report, leds), report);
  }

  /** Sends an output report, on the interrupt OUT endpoint if there is one (HID 1.11 §4.4). */
  async sendReport(reportId: u8, report: Bytes): Promise<void> {
    if (!this.output.isOpen) await setReport(this.claim, ReportType.Output, reportId, report);
    else if ((await sendAll(this.output, report, REQUEST_TIMEOUT_MS, false)) < report.length) {
      throw new StatusError(Status.Timeout);
    }
  }

  /** Returns the bytes read. */
  async getReport(type: ReportType, reportId: u8, into: Bytes): Promise<u32> {
    return getReport(this.claim, type, reportId, into);
  }

  async setReport(type: ReportType, reportId: u8, report: Bytes): Promise<void> {
    return setReport(this.claim, type, reportId, report);
  }

  /** How often an unchanged report is repeated, in units of 4 ms. 0 is never. */
  async getIdle(reportId: u8): Promise<u8> {
    return getIdle(this.claim, reportId);
  }

  async setIdle(reportId: u8, duration: u8): Promise<void> {
    return setIdle(this.claim, reportId, duration);
  }

  async getProtocol(): Promise<HidProtocol> {
    return getProtocol(this.claim);
  }

  /** Leaves `layout` as it is, so after a change read `report` yourself. */
  async setProtocol(protocol: HidProtocol): Promise<void> {
    return setProtocol(this.claim, protocol);
  }

  /** Returns the bytes read. */
  async getReportDescriptor(into: Bytes): Promise<u32> {
    return getReportDescriptor(this.claim, into);
  }

  /** For the driver: claims the interface and opens its pipes. */
  bind(device: Device, offered: AlternateCursor): void {
    this.claim.claim(device, offered.interfaceNumber);
    const output = offered.endpoint(TransferType.Interrupt, Direction.Out);
    const input = offered.endpoint(TransferType.Interrupt, Direction.In);
    if (output.length > 0) this.claim.open(this.output, output);
    // §4.4 requires the IN endpoint, but some devices that only take reports have none.
    if (input.length > 0) this.input.open(this.claim, input);
  }

  /** For the driver, once the layout is known. */
  start(): void {
    // A long report can be cut only between packets.
    if (
      this.layout.longestInput > HID_REPORT_BYTES &&
      HID_REPORT_BYTES % this.input.pipe.maxPacketSize !== 0
    ) {
      throw new StatusError(Status.BufferTooSmall);
    }
    this.isReady = true;
    this.excess = 0;
    this.poll();
    activity.notifyAll();
  }

  /** @internal The interface that has waited longest, with its `report` filled in. It stays first until dismissed. */
  static deliverReport(): HidInterface | null {
    reportWaiting.clear();
    while (firstWithNews !== null && !firstWithNews.deliver()) {
      firstWithNews.hasNews = false;
      firstWithNews = firstWithNews.nextWithNews;
    }
    return firstWithNews;
  }

  /** @internal The application has done with the `report` that was delivered last. */
  static dismissReport(): void {
    firstWithNews?.dismiss();
  }

  private announce(): void {
    reportWaiting.raise();
    if (this.hasNews) return;
    this.hasNews = true;
    this.nextWithNews = null;
    if (firstWithNews === null || lastWithNews === null) firstWithNews = this;
    else lastWithNews.nextWithNews = this;
    lastWithNews = this;
  }

  /** Moves what has happened into `report`, and tells whether anything has. */
  private deliver(): boolean {
    if (this.hasLeft) {
      this.hasLeft = false;
      return true;
    }
    if (this.received === 0) return false;
    this.report = this.buffer.subarray(0, this.received);
    return true;
  }

  private dismiss(): void {
    if (this.report.length === 0) return;
    this.report = Bytes.empty;
    this.received = 0;
    this.poll();
  }

  /** §8.4: the longest report does not end in a short packet, so a transfer must ask for no more packets. */
  private poll(): void {
    const packet = this.input.pipe.maxPacketSize;
    const wanted: u32 = this.excess > 0 ? this.excess : Math.max(this.layout.longestInput, 1);
    const packets: u32 = (wanted + packet - 1) / packet;
    this.input.receive(this.buffer.subarray(0, packets * packet));
  }

  private accept(length: u32): void {
    const isExcess = this.excess > 0;
    const remaining = (isExcess ? this.excess : this.layout.longestInput) - length;
    this.excess = length === HID_REPORT_BYTES && remaining > 0 ? remaining : 0;
    if (isExcess || length === 0) {
      // Nothing is delivered, so the news of a loss waits for the next report.
      const followsLoss = this.input.followsLoss;
      this.poll();
      this.input.followsLoss = followsLoss;
      return;
    }
    this.received = length;
    this.announce();
  }

  private release(): void {
    if (this.isReady) this.hasLeft = true;
    this.isReady = false;
    this.received = 0;
    this.report = Bytes.empty;
    this.layout.clear();
    this.announce();
  }
}
