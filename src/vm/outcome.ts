/** The VM cannot start the program: there is no JDK, no such class, or the like. The message is meant for the user. */
export class VmError extends Error {
  override readonly name = "VmError";
}

export interface ThreadReport {
  readonly name: string;
  /** Such as `waits for the monitor of java.lang.Object, which "main" holds`. */
  readonly state: string;
  /** Innermost first, each as `Throwable` prints it. */
  readonly stack: readonly string[];
}

/** How a run ended. */
export type Outcome =
  | { readonly kind: "exit"; readonly status: number }
  /** No thread can go on, or the VM met something that it cannot or will not do, or a limit was reached. */
  | {
      readonly kind: "deadlock" | "fault" | "limit";
      readonly message: string;
      readonly threads: readonly ThreadReport[];
    };
