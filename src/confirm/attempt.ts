import { resolve } from "node:path";
import { Problems } from "../classpath/problem.js";
import { Locations } from "../explore/locations.js";
import type { Finding } from "../lint/finding.js";
import type { Vm } from "../vm/vm.js";
import type { Candidates, Confirmation } from "./confirmation.js";
import { candidatesFor } from "./drivers/candidates.js";
import { targetOf } from "./drivers/target.js";
import { claimOf, hazardOf } from "./proof/claim.js";
import { type Hindrance, Inquiry } from "./proof/inquiry.js";

/** In the search's steps, for one finding. */
export const DEFAULT_ATTEMPT_BUDGET = 4_000_000;
const SYNTHESIS_SHARE = 3 / 4;

type Synthesis = (spend: (steps: number) => void, affords: (steps: number) => boolean) => Candidates;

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

/**
 * Tries to prove a finding on a VM that is booted and idle, and leaves that as it was.
 * @throws VmError if one of `options.drivers` cannot be started.
 */
export function attempt(vm: Vm, finding: Finding, options: AttemptOptions = {}): Confirmation {
  const { budget = DEFAULT_ATTEMPT_BUDGET, seed } = options;
  const synthesise: Synthesis = (spend, affords): Candidates =>
    candidatesFor(vm, targetOf(finding), finding, { budget: SYNTHESIS_SHARE * budget, seed, spend, affords });
  return attemptWith(vm, finding, synthesise, options);
}

/** As `attempt`, with the candidates that `synthesise` gives. The user's programs come after them, as they take longer. */
export function attemptWith(
  vm: Vm,
  finding: Finding,
  synthesise: Synthesis,
  options: AttemptOptions = {},
): Confirmation {
  const { budget = DEFAULT_ATTEMPT_BUDGET, seed = 0, drivers = [] } = options;
  if (hazardOf(finding.rule) === undefined) {
    const reason = `No schedule can prove ${finding.rule}: serial orders show it too, or it is a matter of design.`;
    return { status: "not-run", obstacle: "unsupported-rule", reason, steps: 0 };
  }
  const sourcepath = (options.sourcepath ?? []).map((path) => resolve(path));
  const { locate } = new Locations(vm, sourcepath, new Problems());
  const inquiry = new Inquiry(vm, claimOf(finding), { budget, seed, locate, sourcepath });
  const candidates = synthesise(
    (steps) => (inquiry.meter.steps += steps),
    (steps) => inquiry.affords(steps),
  );
  let hindrance: Hindrance = { obstacle: "budget", reason: "The budget was spent before a driver reached the site." };
  try {
    while (inquiry.wantsDrivers) {
      const next = candidates.next();
      if (next.done) {
        hindrance = next.value;
        break;
      }
      inquiry.tryDriver(next.value.driver);
    }
  } finally {
    candidates.return(hindrance);
  }
  for (const main of drivers) if (!inquiry.isProved) inquiry.tryProgram(main);
  return inquiry.conclude(hindrance);
}
