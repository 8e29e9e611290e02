import type { Trace } from "../explore/trace/trace.js";
import type { Witness } from "../explore/witness/witness.js";
import type { Driver } from "./driver.js";

/** See docs/confirm.md. `not-reproduced` never means safe. */
export type Status = "failure" | "race" | "not-reproduced" | "not-run";

/** Why no driver reached a finding, as a word that can be counted. */
export type Obstacle =
  | "unsupported-rule"
  | "no-public-path"
  | "cannot-construct"
  | "site-not-reached"
  | "missing-class"
  | "unsupported-by-vm"
  | "budget"
  | "crash";

/** What a driver must reach: lines of a class, which is given by binary name. */
export interface Side {
  readonly class: string;
  readonly lines: readonly number[];
}

/** A finding, as far as confirming it goes. */
export interface Target {
  readonly rule: string;
  readonly subject: string;
  /** The flagged site. */
  readonly site: Side;
  /** What another thread must do in the meantime. Any one will do, and it may be the site itself. */
  readonly others: readonly Side[];
}

/** A driver whose first thread, run by itself, passes through the site, and whose second through another side. */
export interface Candidate {
  readonly driver: Driver;
  readonly other: Side;
}

/** The candidates for a target, the likeliest first. When there are no more, it returns what stood in the way of others. */
export type Candidates = Generator<Candidate, { readonly obstacle: Obstacle; readonly reason: string }>;

/** What an attempt at one finding gives. It is plain data. */
export type Confirmation = Proof | Unproved | NotRun;

interface Attempted {
  readonly status: Status;
  /** One sentence: what was seen, what was searched, or why nothing was run. */
  readonly reason: string;
  /** How much of the budget it took. */
  readonly steps: number;
}

export interface Proof extends Attempted {
  readonly status: "failure" | "race";
  /** What ran: a generated driver, or else the user's class or test that `main` names. */
  readonly driver?: Driver;
  readonly main?: string;
  /** With `weak`, the schedule has a read that gives an older value than the latest. */
  readonly memory: "sequential" | "weak";
  readonly preemptions: number;
  /** For a failure: what the schedule gives, in words. */
  readonly seen?: string;
  /** For a failure of a generated driver: all that the serial orders of its calls give, in the same words. */
  readonly serial?: readonly string[];
  /** With a generated driver, each thread is named after its calls. */
  readonly trace: Trace;
  readonly witness: Witness;
  /** Absent if the driver names something that Java source cannot. */
  readonly test?: JavaTest;
}

/** A driver as source code. */
export interface JavaTest {
  /** In the unnamed package, so the file is `<className>.java`. */
  readonly className: string;
  readonly source: string;
}

export interface Unproved extends Attempted {
  readonly status: "not-reproduced";
  /** How many drivers reached the site, and how many schedules of them were run. */
  readonly drivers: number;
  readonly schedules: number;
  /** Each of those drivers was searched in full up to this many preemptions. Absent if one was not even to 0. */
  readonly bound?: number;
  /** In place of `bound`: no other schedule of those drivers can end differently. */
  readonly isComplete?: boolean;
}

export interface NotRun extends Attempted {
  readonly status: "not-run";
  readonly obstacle: Obstacle;
}
