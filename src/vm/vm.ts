import type { ApplicationClassPath } from "./classes/class-source.js";
import { Classes } from "./classes/classes.js";
import { Initialiser } from "./classes/initialiser.js";
import type { Jdk } from "./classes/jdk.js";
import { Mirrors } from "./classes/mirrors.js";
import { Control } from "./engine/control.js";
import { Cpu } from "./engine/cpu.js";
import { DEFAULT_HEAT, Engine } from "./engine/engine.js";
import { Linker } from "./engine/linker.js";
import { Collector } from "./heap/collector.js";
import { Heap } from "./heap/heap.js";
import { Journal } from "./heap/journal.js";
import { NativeMemory } from "./heap/native-memory.js";
import { Strings } from "./heap/strings.js";
import { Natives } from "./natives/natives.js";
import { Probe } from "./probe.js";
import { Clock } from "./threads/clock.js";
import { Dispatcher } from "./threads/dispatcher.js";
import { Monitors } from "./threads/monitors.js";
import { JThread } from "./threads/thread.js";
import { Threads } from "./threads/threads.js";

export interface Limits {
  /** A step is a call, or a turn of a loop. */
  steps: number;
  heapBytes: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = { steps: 2_000_000_000, heapBytes: 1024 * 2 ** 20 };

/** The program's standard streams. What is written is gone, whatever is rolled back. */
export interface Console {
  write(stream: "out" | "err", bytes: Uint8Array): void;
  /** The next bytes of the input, or none at its end. */
  read(): Uint8Array;
}

export interface VmOptions {
  readonly jdk: Jdk;
  readonly classPath: ApplicationClassPath;
  readonly console: Console;
  readonly limits?: Partial<Limits>;
  /** System properties, as `java -D` sets them. */
  readonly properties?: Readonly<Record<string, string>>;
  /** How often a method is called before it is compiled; with Infinity it never is. */
  readonly compileAfter?: number;
  /** Whether the state in which the class library has started is kept in the cache folder, and read from there. */
  readonly cache?: boolean;
}

/** The parts of one Java virtual machine; `boot` brings it to life. See docs/architecture.md. */
export class Vm {
  readonly jdk: Jdk;
  readonly classPath: ApplicationClassPath;
  readonly properties: Readonly<Record<string, string>>;
  readonly limits: Limits;
  console: Console;
  isBooted = false;
  /** They are part of `limits.steps`, but not of the limit that the user set. */
  bootSteps = 0;
  /** How many `Shadows` there are. */
  shadowCount = 0;
  readonly journal = new Journal();
  readonly classes = new Classes(this);
  readonly heap = new Heap(this);
  readonly memory = new NativeMemory(this);
  readonly collector = new Collector(this);
  readonly mirrors = new Mirrors(this);
  readonly initialiser = new Initialiser(this);
  readonly linker = new Linker(this);
  readonly clock = new Clock(this);
  readonly threads = new Threads(this);
  readonly dispatcher = new Dispatcher(this);
  readonly probe = new Probe(this);
  readonly natives = new Natives(this);
  readonly cpu: Cpu;
  readonly control: Control;
  readonly monitors: Monitors;
  readonly engine: Engine;
  readonly strings: Strings;
  readonly main: JThread;
  private readonly parts = new Map<unknown, unknown>();

  constructor(options: VmOptions) {
    this.jdk = options.jdk;
    this.classPath = options.classPath;
    this.console = options.console;
    this.properties = options.properties ?? {};
    this.limits = {
      steps: options.limits?.steps ?? DEFAULT_LIMITS.steps,
      heapBytes: options.limits?.heapBytes ?? DEFAULT_LIMITS.heapBytes,
    };
    const object = this.heap.allocateTimeless(this.classes.platform("java/lang/Thread"));
    // The main thread needs a starter, as every thread does.
    this.cpu = new Cpu(new JThread(-1, object, false, true, 0));
    this.control = new Control(this);
    this.monitors = new Monitors(this);
    this.engine = new Engine(this, options.compileAfter ?? DEFAULT_HEAT);
    this.strings = new Strings(this);
    this.main = this.cpu.thread = this.threads.attach(object, false);
  }

  /** This VM's one instance of a class that holds what several natives share. Making it must change no state. */
  part<Part>(type: new (vm: Vm) => Part): Part {
    if (!this.parts.has(type)) this.parts.set(type, new type(this));
    return this.parts.get(type) as Part;
  }
}
