import type { Vm } from "../../vm/vm.js";
import type { Driver } from "../driver.js";
import type { Claim } from "./claim.js";
import { excursion } from "./excursion.js";
import { type Hunt, hunt } from "./hunt.js";
import { excuseFor } from "./intent.js";
import { type Meter, Oracle, type Verdict } from "./oracle.js";
import { Stage } from "./stage.js";
import type { Memory } from "./watch.js";

/** The serial orders of one world may take so many times a search's budget. */
export const SERIAL_SHARE = 8;
/** A driver with long calls gets more than its share, for about so many runs. */
const LEAST_RUNS = 24;

export interface TrialOptions {
  readonly memory: Memory;
  /** For the search. The serial orders come on top of it. */
  readonly budget: number;
  readonly seed: number;
  readonly meter: Meter;
}

/** The search of one driver. */
export interface Trial extends Hunt {
  readonly oracle: Oracle;
  /** On `failure`. */
  readonly verdict?: Verdict;
}

/**
 * Searches a driver's schedules on a VM that is idle, and leaves that as it was. Without a `steady` oracle it runs only
 * the first world, so what it finds is a suspicion. @throws Unplayable
 */
export function trial(vm: Vm, driver: Driver, claim: Claim, options: TrialOptions, steady?: Oracle): Trial {
  const { memory, budget: share, seed, meter } = options;
  return excursion(vm, () => {
    const stage = Stage.open(vm, driver, claim, { memory });
    try {
      stage.effortLimit = stage.effort + SERIAL_SHARE * share;
      if (steady !== undefined) stage.warmUp(steady.initialised);
      const oracle = steady ?? Oracle.of(stage, meter.initialised);
      meter.initialised = oracle.initialised;
      const budget = Math.min(Math.max(share, LEAST_RUNS * oracle.serial.effort), SERIAL_SHARE * share);
      let excuse: string | undefined;
      const harm = (): string | undefined => {
        const verdict = oracle.verdictOn(stage);
        if (verdict === undefined || !oracle.rejects(verdict)) return undefined;
        const why = excuseFor(stage, verdict, oracle);
        excuse ??= why;
        return why === undefined ? oracle.wordsOf(verdict.outcome) : undefined;
      };
      const found = hunt(stage, stage.watch, { budget, seed, harm });
      const passesSite = found.passesSite || oracle.serial.passesSite;
      return { ...found, passesSite, excuse, oracle, verdict: found.failure && oracle.verdictOn(stage) };
    } finally {
      meter.charge(stage);
    }
  });
}
