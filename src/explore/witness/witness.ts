import type { Failure, Segment } from "../results.js";
import type { ProgramSettings } from "../settings.js";

export const WITNESS_FORMAT = "interlint-witness";
/** Raised when a member goes away or changes its meaning; not when one is added. */
export const WITNESS_VERSION = 1;

/** A schedule, with all that is needed to run it again. In memory its paths are absolute. */
export interface Witness {
  readonly shows: Claim;
  /** What runs. */
  readonly program: Pick<ProgramSettings, "main" | "args">;
  /** A generated driver, which runs in place of `program`. Whoever runs it must check it; see src/confirm. */
  readonly driver?: Readonly<Record<string, unknown>>;
  readonly settings: WitnessSettings;
  readonly classpath: readonly string[];
  readonly sourcepath: readonly string[];
  /** Such as `17.0.9`. */
  readonly jdk: string;
  /** By binary name, a digest of each class of the class path that the run used. */
  readonly classes: Readonly<Record<string, string>>;
  readonly schedule: Route;
}

export interface WitnessSettings extends Pick<
  ProgramSettings,
  "memory" | "detectors" | "wakesSpuriously" | "patienceMillis" | "properties" | "limits"
> {
  /** The fields that were not monitored; see `Focus`. */
  readonly proved?: readonly string[];
}

/** A failure or a finding. */
export type Claim = { readonly failure: Failure["kind"]; readonly signature: string } | FindingClaim;

export interface FindingClaim {
  readonly rule: string;
  readonly subject: string;
}

/** A `Schedule` whose segments can be found again in code that has changed. */
export interface Route {
  readonly preemptions: number;
  readonly initialised: readonly string[];
  readonly segments: readonly Turn[];
}

export interface Turn extends Segment {
  /** The thread's. Its number depends on how many threads the JDK starts for itself. */
  readonly name?: string;
  /** How it ended: with its thread, because that had to wait, or before an operation. */
  readonly until?: "end" | "wait" | Anchor;
}

/** An operation, by what survives most edits. */
export interface Anchor {
  /** The user's method that does it or has called the JDK, such as `a.b.C.add`. */
  readonly method: string;
  readonly kind: string;
  /** A field, or the class of a monitor or an array. */
  readonly target: string;
  /** How many of the same the thread has done before. */
  readonly occurrence: number;
}
