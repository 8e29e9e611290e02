import type { MachineOptions } from "../vm/run.js";

export const STRATEGIES = ["default", "bounded", "exitblock", "exitblock-rw", "pct"] as const;
export type StrategyName = (typeof STRATEGIES)[number];

export const DETECTORS = ["happens-before", "lockset", "atomicity", "views", "lock-order", "block-local"] as const;
export type DetectorName = (typeof DETECTORS)[number];
export const DEFAULT_DETECTORS: readonly DetectorName[] = ["happens-before"];

/** What the static analysis knows of a program. Classes go by binary name. */
export interface Focus {
  /** Fields, as `a.b.C.name`, that cannot race. Their accesses are not monitored. */
  readonly proved: readonly string[];
  /** The places that findings name. They are tried first. */
  readonly flagged: readonly { readonly class: string; readonly line: number }[];
}

/** All that decides what a schedule does. It is plain data: a worker gets it, and a witness keeps it. */
export interface ProgramSettings extends MachineOptions {
  /** A class with a main method, or a JUnit test as `Class#method`. */
  readonly main: string;
  readonly args?: readonly string[];
  /** With `weak`, a plain read may give any write that the Java memory model allows. */
  readonly memory?: "sequential" | "weak";
  readonly detectors?: readonly DetectorName[];
  /** Whether `wait` and `park` in the program's own code may return for no reason. They may by default. */
  readonly wakesSpuriously?: boolean;
  /** A timeout of the JDK's that is at least this long ends only when no thread can run. */
  readonly patienceMillis?: number;
}

/** All that decides which schedules are tried. */
export interface SearchSettings {
  readonly strategy?: StrategyName;
  readonly seed?: number;
  /** The most preemptions that a systematic search tries. With it, the default strategy is `bounded`. */
  readonly maxPreemptions?: number;
  /** In steps. */
  readonly budget?: number;
  readonly focus?: Focus;
  /** Whether the result says which locks guarded each shared field. */
  readonly observesGuards?: boolean;
}
