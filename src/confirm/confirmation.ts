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
