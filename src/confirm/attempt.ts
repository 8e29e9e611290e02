import type { Finding } from "../lint/finding.js";
import type { Vm } from "../vm/vm.js";
import type { Confirmation } from "./confirmation.js";

/** In the search's steps, for one finding. */
export const DEFAULT_ATTEMPT_BUDGET = 4_000_000;

/** Plain data. */
export interface AttemptOptions {
  /** In steps, for finding drivers and searching their schedules. */
  readonly budget?: number;
  readonly seed?: number;
  /** The user's own programs, as `explore` takes them: a class with a main method, or a test as `Class#method`. */
  readonly drivers?: readonly string[];
  /** The VM's class path, for the witness. */
  readonly classpath?: readonly string[];
  readonly sourcepath?: readonly string[];
}

/** Tries to prove a finding on a VM that is booted and idle, and leaves that as it was. */
export function attempt(_vm: Vm, finding: Finding, _options: AttemptOptions = {}): Confirmation {
  return { status: "not-run", obstacle: "unsupported-rule", reason: `no schedule can prove ${finding.rule}`, steps: 0 };
}
