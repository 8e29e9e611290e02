import type { Location } from "../../lint/finding.js";

/** The steps of one run that matter, as plain data. */
export interface Trace {
  /** The names of the threads that have steps, in the order of their starts. No two are the same. */
  readonly threads: readonly string[];
  readonly steps: readonly TraceStep[];
  /** What the program wrote to its standard output and error. */
  readonly output: string;
}

export type StepKind =
  | "read"
  | "write"
  | "stale-read"
  /** Into the JDK, with all that happens there. */
  | "call"
  | "lock"
  | "unlock"
  | "wait"
  | "wake"
  /** A timeout that ends while others could run, or a spurious wake-up. */
  | "early-wake"
  | "notify"
  | "start"
  | "end"
  | "print"
  | "block"
  | "preemption"
  | "failure"
  /** Stands for steps that are left out. */
  | "gap";

export interface TraceStep {
  /** An index into `threads`. */
  readonly thread: number;
  readonly kind: StepKind;
  /** Such as `reads balance = 0`. */
  readonly text: string;
  /** In the program's own code. */
  readonly location?: Location;
  /** It is a side of the finding that the trace shows. */
  readonly isFlagged?: boolean;
}

/** What a schedule turns on. These stand out, and are the last to be left out. */
export function isDecisive({ kind, isFlagged }: Pick<TraceStep, "kind" | "isFlagged">): boolean {
  return isFlagged === true || ["stale-read", "early-wake", "preemption", "failure"].includes(kind);
}
