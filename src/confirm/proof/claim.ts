import type { Finding, Location } from "../../lint/finding.js";

/** What a schedule must show to prove a rule's finding. */
export type Hazard =
  /** Two accesses that nothing orders. */
  | "race"
  /** Another thread comes between two flagged steps. */
  | "window"
  /** As `window`, with the whole method flagged. */
  | "method"
  /** As `window`, or a reader sees an object before its contents. */
  | "publication"
  /** As `window`, where one side is a client that has been handed the object. */
  | "leak"
  | "deadlock"
  /** A thread is left waiting. */
  | "signal"
  /** A wait ends before its condition holds. */
  | "wake-up"
  | "unreleased-lock";

const RULES: Readonly<Record<Hazard, readonly string[]>> = {
  race: [
    "data-race",
    "guarded-by",
    "shared-unsafe-object",
    "spin-on-plain-field",
    "unguarded-access",
    "unlocked-iteration",
  ],
  window: ["block-local-atomicity", "check-then-act", "high-level-race", "non-atomic-update", "stale-value"],
  method: ["non-atomic-method", "unstable-lock"],
  publication: ["double-checked-locking", "racy-lazy-init", "this-escape"],
  leak: ["leaked-guarded-state"],
  deadlock: ["class-init-deadlock", "lock-order"],
  signal: ["missed-notify", "nested-monitor-wait", "single-notify"],
  "wake-up": ["wait-outside-loop"],
  "unreleased-lock": ["unreleased-lock"],
};

/** A line of a class, which is given by binary name. Without a line it is the whole class. */
export type Place = Pick<Location, "class" | "line">;

/** What the oracle needs of a finding. A witness keeps it. */
export interface Claim {
  readonly rule: string;
  readonly subject: string;
  readonly site: Place;
  readonly related: readonly Place[];
  /** The finding says why the code is thought to be shared. */
  readonly hasEvidence?: boolean;
}

/** Undefined for a rule whose fault shows in a serial order too, or is a matter of design. */
export function hazardOf(rule: string): Hazard | undefined {
  return (Object.keys(RULES) as Hazard[]).find((hazard) => RULES[hazard].includes(rule));
}

export function claimOf({ rule, subject, location, related, evidence, cycle = [] }: Finding): Claim {
  const placeOf = ({ class: name, line }: Location): Place => ({ class: name, ...(line !== undefined && { line }) });
  return {
    rule,
    subject,
    site: placeOf(location),
    related: [...related, ...cycle].map((note) => placeOf(note.location)),
    hasEvidence: evidence !== undefined,
  };
}
