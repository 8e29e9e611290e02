import type { Analysis } from "../../analysis/analysis.js";
import type { Inference } from "../races/inference.js";
import type { Field } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { lasting, memo } from "../../program/memo.js";
import { type Exposure, exposureOf } from "./exposures.js";
import { Handles } from "./handles.js";
import { type Imbalance, Imbalances } from "./imbalances.js";
import { Iterations, type UnlockedIteration } from "./iterations.js";
import { type LeakedState, Leaks } from "./leaks.js";
import { LockEvents } from "./lock-events.js";
import { type Acquisition, LockSites } from "./lock-sites.js";
import { LockWalks } from "./lock-walks.js";
import { findMistakenSignals, type MistakenSignal } from "./mistaken-signals.js";
import { ReassignedLocks, type Reassignment } from "./reassigned-locks.js";
import { UnfitLocks, type Unfitness } from "./unfit-locks.js";
import { type Upgrade, Upgrades } from "./upgrades.js";

export type { Reach } from "./handles.js";
export type { Leak, StrayRelease } from "./imbalances.js";
export type { Acquisition, Exposure, LeakedState, MistakenSignal, Reassignment, Unfitness, UnlockedIteration, Upgrade };

/** The places that lock one object, which does not work as a lock. */
export interface UnfitLock {
  readonly unfitness: Unfitness;
  readonly sites: readonly Acquisition[];
}

/** Facts about how locks are chosen, taken and released, and what gets out from under them. */
export class Locking {
  private readonly events: LockEvents;
  private readonly walks: LockWalks;
  private readonly sites: LockSites;
  private readonly handles: Handles;

  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
  ) {
    this.events = new LockEvents(analysis);
    this.walks = new LockWalks(analysis.program);
    this.sites = new LockSites(analysis);
    this.handles = new Handles(analysis);
  }

  imbalances(isStrict: boolean): Imbalance[] {
    return this.imbalanceFinder(isStrict).all();
  }

  private readonly imbalanceFinder = memo(
    (isStrict: boolean) => new Imbalances(this.analysis, this.events, this.walks, isStrict),
  );

  readonly upgrades = lasting<void, readonly Upgrade[]>(() =>
    new Upgrades(this.analysis, this.events, this.walks).all(),
  );

  /** One for each field, and one for each method's other locks of a kind. */
  unfitLocks(isStrict: boolean): UnfitLock[] {
    const judge = new UnfitLocks(this.analysis, this.sites);
    const unfit = this.sites.all().flatMap((site) => {
      const unfitness = judge.of(site, isStrict);
      return unfitness ? { site, unfitness } : [];
    });
    return groupBy(unfit, ({ unfitness }) => unfitness.kind)
      .flatMap((ofKind) => groupBy(ofKind, ({ site }) => judge.identityOf(site)))
      .map((group) => ({ unfitness: group[0].unfitness, sites: group.map(({ site }) => site) }));
  }

  reassignedLocks(isStrict: boolean): Reassignment[] {
    return [...this.sites.byField().keys()].flatMap((field) => this.reassignmentOf(isStrict)(field) ?? []);
  }

  private readonly reassignmentOf = memo((isStrict: boolean) => {
    const judge = new ReassignedLocks(this.analysis, this.sites);
    return lasting((field: Field) => judge.of(field, this.sitesOf(field), isStrict));
  });

  private readonly sitesOf = lasting((field: Field) => this.sites.byField().get(field)!);

  /** The fields that these sites use under their lock. */
  fieldsUnder(sites: readonly Acquisition[]): Field[] {
    const instructions = new Set(
      groupBy(sites, (site) => this.sites.under(site)).flatMap(([site]) => this.sites.under(site)),
    );
    return [...new Set([...instructions].flatMap((each) => this.analysis.program.fieldOf(each) ?? []))];
  }

  mistakenSignals(): MistakenSignal[] {
    return findMistakenSignals(this.analysis);
  }

  exposedLocks(): Exposure[] {
    return [...this.sites.byField()].flatMap(
      ([field, sites]) => exposureOf(this.analysis, this.handles, field, sites) ?? [],
    );
  }

  leakedState(isStrict: boolean): LeakedState[] {
    return new Leaks(this.analysis, this.inference, this.handles).all(isStrict);
  }

  unlockedIterations(isStrict: boolean): UnlockedIteration[] {
    return new Iterations(this.analysis, this.inference, this.handles).all(isStrict);
  }
}
