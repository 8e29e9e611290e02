import type { ObservedGuards } from "../inference/observed.js";
import type { ThreadReport } from "../vm/outcome.js";

// What a search gives. All of it is plain data, so that it can go to a file or come from a worker.

/** A place in compiled code. */
export interface CodePoint {
  /** The binary name, such as `a.b.Outer$Inner`. */
  readonly class: string;
  readonly method: string;
  readonly descriptor: string;
  /** The name in the class's SourceFile attribute. */
  readonly sourceFile?: string;
  /** 0 without debug information. */
  readonly line: number;
}

export interface Failure {
  /**
   * `exit` is a call of `System.exit` with a status other than 0. In a `livelock`, all that can run spins for ever.
   * Only a generated driver has an `outcome`: what its calls give, which no serial order of them does.
   */
  readonly kind: "exception" | "deadlock" | "livelock" | "exit" | "outcome";
  /** Such as `java.lang.AssertionError: 1 != 2`. */
  readonly message: string;
  /** The same for two schedules that fail in the same way. */
  readonly signature: string;
  /** The innermost place in the program's own code. */
  readonly at?: CodePoint;
  /** The thread that threw, with the exception's stack, or those that are stuck. */
  readonly threads: readonly ThreadReport[];
}

/** What a detector has seen, under the id of the static rule that it corresponds to. */
export interface Observation {
  readonly rule: string;
  /** Such as the field `a.b.C.size`. Of the observations with one rule and subject, the first is kept. */
  readonly subject: string;
  readonly message: string;
  readonly fix: string;
  readonly at: CodePoint;
  /** A few words on what happens at `at`. */
  readonly label: string;
  /** The other side comes first. */
  readonly related: readonly { readonly at: CodePoint; readonly message: string }[];
}

/** One thread's run, up to where it blocks or ends unless a limit is given. */
export interface Segment {
  /** Threads are numbered in the order of their starts, the JDK's own included. */
  readonly thread: number;
  /** It stops before the operation that follows this many. */
  readonly operations?: number;
  /** It stops after this many steps. */
  readonly steps?: number;
  /** The nanoseconds that pass first. */
  readonly delay?: number;
  /** It ends a wait before anything has woken the thread. */
  readonly wakes?: "timeout" | "spurious";
  /** For each choice on the way, such as whom a `notify` wakes, the alternative that is taken. Missing ones are 0. */
  readonly choices?: readonly number[];
}

export interface Schedule {
  /** The classes of the JDK that are initialised before the second thread runs. */
  readonly initialised: readonly string[];
  /** They start where the program starts its first thread. */
  readonly segments: readonly Segment[];
  /** Counts early wake-ups and stale reads too. */
  readonly preemptions: number;
}

export interface Coverage {
  readonly schedules: number;
  readonly steps: number;
  /** Every schedule with at most this many preemptions was run, or one that is equivalent. Absent if not even 0 was done. */
  readonly bound?: number;
  /** No schedule is left that could end differently. */
  readonly isComplete: boolean;
  readonly stoppedBy: "failure" | "completion" | "budget" | "interrupt" | "fault";
}

export interface SearchResult {
  readonly failure?: Failure & { readonly schedule: Schedule };
  /** In the order in which they were found. */
  readonly observations: readonly (Observation & { readonly schedule: Schedule })[];
  readonly coverage: Coverage;
  /** With `observesGuards`. */
  readonly guards?: ObservedGuards;
  /** Why the VM could not go on, such as a native method that it lacks. */
  readonly fault?: { readonly message: string; readonly threads: readonly ThreadReport[] };
}
