import type { ObservedGuards } from "../inference/observed.js";
import type { Problem } from "../classpath/problem.js";
import type { Finding, Location } from "../lint/finding.js";
import type { Coverage, Failure, SearchResult } from "./results.js";
import type { Trace } from "./trace/trace.js";
import type { Departure } from "./witness/anchors.js";
import type { Changes } from "./witness/provenance.js";
import type { Claim, Witness } from "./witness/witness.js";

export interface LocatedFailure extends Omit<Failure, "at"> {
  readonly location?: Location;
}

/** What `explore` and `replay` both give. */
export interface RunReport extends Pick<SearchResult, "fault"> {
  /** The class or the test that ran. */
  readonly main: string;
  readonly failure?: LocatedFailure;
  /** What the detectors saw, in the order in which they did. */
  readonly findings: readonly Finding[];
  /** How the failure comes about or, without one, the first finding. */
  readonly trace?: Trace & { readonly preemptions: number };
  readonly problems: readonly Problem[];
}

export interface Exploration extends RunReport {
  readonly coverage: Coverage;
  /** With `observesGuards`. */
  readonly guards?: ObservedGuards;
  /** The schedule that `trace` shows. */
  readonly witness?: Witness;
}

export interface Replay extends RunReport {
  readonly replay: {
    readonly shows: Claim;
    /** With `different`, the run fails, but not as it did. With `unfinished`, it could not be run to its end. */
    readonly verdict: "same" | "different" | "passes" | "unfinished";
    readonly changes: Changes;
    /** Absent if the schedule was followed throughout. */
    readonly departure?: Departure;
  };
}

export function locatedFailure(
  { kind, message, signature, at, threads }: Failure,
  locate: (point: NonNullable<Failure["at"]>) => Location,
): LocatedFailure {
  return { kind, message, signature, ...(at && { location: locate(at) }), threads };
}
