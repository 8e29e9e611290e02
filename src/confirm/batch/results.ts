import type { BaselineEntry } from "../../gate/baseline.js";
import type { GatedFinding, GatedResult } from "../../gate/gate.js";
import type { NotRun, Obstacle, Proof, Status, Unproved } from "../confirmation.js";

/** A proof, and where it was written. */
export interface SavedProof extends Proof {
  /** With `/` between their parts. They start with the folder as it was given. */
  readonly files?: { readonly witness?: string; readonly test?: string };
}

/** Besides what stops an attempt, there is what keeps one from being made. */
export interface Untried extends Omit<NotRun, "obstacle"> {
  readonly obstacle: Obstacle | "total-budget" | "interrupted" | "in-baseline";
}

export type Verdict = SavedProof | Unproved | Untried;

export interface ConfirmedFinding extends GatedFinding {
  /** `confirm` gives it to every finding, and `check` to none. */
  readonly confirmation?: Verdict;
}

/** One of `count` parts of a run, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** What it takes to join the parts again. */
export interface ShardRecord extends Shard {
  /** A digest that the shards of one run share. */
  readonly run: string;
  /** By fingerprint, where each of its findings stands among those of all the shards. */
  readonly positions: Readonly<Record<string, number>>;
}

/** Failures come first, then races, and then the rest. Each group keeps the order that it had. */
export interface ConfirmResult extends GatedResult {
  readonly findings: readonly ConfirmedFinding[];
  readonly baseline?: { readonly unchanged: readonly ConfirmedFinding[]; readonly fixed: readonly BaselineEntry[] };
  readonly shard?: ShardRecord;
}

export const STATUSES: readonly Status[] = ["failure", "race", "not-reproduced", "not-run"];

export function isProof(verdict: Verdict | undefined): verdict is SavedProof {
  return rankOf(verdict?.status) < UNCONFIRMED;
}

export function isConfirmed({ confirmation }: ConfirmedFinding): boolean {
  return isProof(confirmation);
}

const UNCONFIRMED = 2;

/** Reports list lower ranks first. */
export function rankOf(status: Status | undefined): number {
  return status === "failure" ? 0 : status === "race" ? 1 : UNCONFIRMED;
}

export function untried(obstacle: Untried["obstacle"], reason: string): Untried {
  return { status: "not-run", obstacle, reason, steps: 0 };
}
