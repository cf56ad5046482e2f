import { AddressSpace, machine, type Machine } from "#compiler/host";
import { ProgramInstance } from "#compiler/node";
import { Bench, DEFAULT_LIMIT, nanosecondsOf } from "../bench";
import type { RootPort } from "../bus";
import { KINETIS_CONTROLLERS, type ControllerKind } from "../kinetis-controllers";
import { NodeHal, ProgramExit } from "../node-hal";
import { HardwareViolation, hex, type Peripheral } from "../peripheral";
import { aliasesFor, BOOT, EXECUTOR, KERNEL, prepareApplication, STACK } from "./modules";
import { Work, type Pending } from "./work";

type Stack = typeof import("../../../firmware/index");
type Kernel = typeof import("../../../firmware/kernel/index");
type Executor = typeof import("../../../firmware/kernel/executor");

const BLOCK_SIZE = 0x1000;
/** Nanoseconds: about three clocks of the peripheral bus. Code takes no time, so this is what ends a polling loop. */
const REGISTER_ACCESS_TIME = 50;
const CONSOLE_LINE = 31;
const NO_INPUT = -1;

export interface RigOptions {
  /** The default is `khci`. */
  readonly controller?: ControllerKind;
  /** Values for the firmware's `setting` constants, such as the stack's limits. */
  readonly settings?: Readonly<Record<string, number | boolean>>;
  /** The absolute path of an application, whose `main` starts when the rig first runs. */
  readonly application?: string;
  /** Takes the console's text as it comes, instead of `output`. */
  readonly write?: (text: string) => void;
}

/** A fresh copy of the firmware in Node, on a model of a controller, in virtual time. */
export class Rig extends Bench {
  readonly ports: readonly RootPort[];
  private readonly hal = new NodeHal(this.clock);
  private readonly program: ProgramInstance;
  private readonly machine: Machine;
  private readonly kernel: Kernel;
  private readonly input: number[] = [];
  private listening = false;
  private printed = "";
  private status: number | null = null;
  private boot: (() => void) | null = null;

  constructor({ controller = "khci", settings, application, write }: RigOptions = {}) {
    super();
    const site = KINETIS_CONTROLLERS[controller];
    const memory = new AddressSpace();
    let asserted = false;
    const model = site.create({ clock: this.clock, memory, interrupt: (level) => (asserted = level) });
    this.ports = model.ports;
    this.machine = {
      bus: this.busTo(model, site.base),
      memory,
      natives: {
        ...this.hal.natives,
        simReadConsole: () => this.input.shift() ?? NO_INPUT,
        simSetConsoleInterrupt: (enabled: boolean) => (this.listening = enabled),
      },
      settings: { ...settings, simulatedEhci: controller === "ehci" },
      write: write ?? ((text) => (this.printed += text)),
    };
    if (application !== undefined) prepareApplication(application); // Now, and not within a time-out.
    this.program = new ProgramInstance({ aliases: aliasesFor(application) });
    this.hal.start(this.load<Executor>(EXECUTOR));
    this.kernel = this.load<Kernel>(KERNEL);
    const { InterruptHandler } = this.kernel;
    this.hal.connect(
      () => asserted,
      () => InterruptHandler.dispatch(site.line),
    );
    this.hal.connect(
      () => this.listening && this.input.length > 0,
      () => InterruptHandler.dispatch(CONSOLE_LINE),
    );
    if (application !== undefined) this.boot = () => this.load<{ kernelStart(): void }>(BOOT).kernelStart();
  }

  get output(): string {
    return this.printed;
  }

  get exitStatus(): number | null {
    return this.status;
  }

  sendToConsole(text: string): void {
    for (const byte of Buffer.from(text)) this.input.push(byte);
  }

  /** This rig's copy of what `tsusb` exports. */
  get stack(): Stack {
    return this.load<Stack>(STACK);
  }

  /** This rig's copy of the firmware module at an absolute path. */
  load<Exports>(file: string): Exports {
    Object.assign(machine, this.machine);
    return this.program.load<Exports>(file);
  }

  /** Starts a call of a firmware function, such as `() => disk.read(0, buffer)`, as a job of its own. */
  start<Result>(call: () => Promise<Result> | Result): Pending<Result> {
    const work = new Work<Result>();
    Object.assign(machine, this.machine);
    new this.kernel.Job(() => work.steps(call) as unknown as Promise<void>).start();
    return work;
  }

  /** Runs a call of a firmware function to its end. Returns what it returns, and throws what it throws. */
  run<Result>(call: () => Promise<Result> | Result, limit = DEFAULT_LIMIT): Result {
    const work = this.start(call);
    this.advance(() => work.done, nanosecondsOf(limit));
    if (!work.done) throw this.gaveUp(`${call.toString()} had not ended`);
    return work.result;
  }

  protected advance(done: () => boolean, nanoseconds: number): void {
    if (this.status !== null) return;
    Object.assign(machine, this.machine);
    const { boot } = this;
    this.boot = null;
    try {
      boot?.();
      this.hal.runUntil(done, nanoseconds);
    } catch (error) {
      if (!(error instanceof ProgramExit)) throw error;
      this.status = error.status;
    }
  }

  private busTo(model: Peripheral, base: number): Machine["bus"] {
    const { clock, hal } = this;
    const reach = (address: number): number => {
      const offset = address - base;
      if (offset < 0 || offset >= BLOCK_SIZE)
        throw new HardwareViolation(`board sim has no register at ${hex(address)}`);
      clock.advance(REGISTER_ACCESS_TIME);
      hal.takeInterrupts();
      return offset;
    };
    return {
      read: (address, size) => model.read(reach(address), size),
      write: (address, size, value) => model.write(reach(address), size, value),
    };
  }
}
