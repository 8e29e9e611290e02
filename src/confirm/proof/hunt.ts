import type { Execution } from "../../explore/execution/execution.js";
import { follow } from "../../explore/search/follow.js";
import { minimise } from "../../explore/search/minimise.js";
import { Probabilistic } from "../../explore/search/probabilistic.js";
import type { Schedule } from "../../explore/results.js";
import type { Strategy } from "../../explore/search/strategy.js";
import { Systematic } from "../../explore/search/systematic.js";
import type { Watch } from "./watch.js";

/** What a run costs besides its transitions. */
const EFFORT_PER_RUN = 200;
/** The share of the budget that has been used when each strategy ends. */
const AIMED = 0.4;
const UNBOUNDED = 0.6;
const BOUNDED = 0.85;
const LAST_BOUND = 3;
/** One run may take so many times the budget, so that a long one is not lost for a few steps. */
const OVERRUN = 2;

export interface Hunt {
  /** The VM is left at its end. */
  readonly failure?: Schedule;
  readonly race?: Schedule;
  /** Why something that looked like harm was not taken for it; see `excuseFor`. */
  readonly excuse?: string;
  readonly passesSite: boolean;
  readonly schedules: number;
  /** See `Coverage`. */
  readonly bound: number | undefined;
  readonly isComplete: boolean;
}

export interface HuntOptions {
  readonly budget: number;
  readonly seed: number;
  /** What is wrong with the run that has just ended, the same for two that go wrong in the same way. */
  readonly harm: () => string | undefined;
}

/** Searches for harm that the finding is to blame for: first by stopping a thread inside the window, then more widely. */
export function hunt(execution: Execution, watch: Watch, { budget, seed, harm }: HuntOptions): Hunt {
  const { aim } = watch;
  const start = execution.effort;
  const bounded = new Systematic(execution, {
    firstBound: 0,
    lastBound: LAST_BOUND,
    followsRaces: true,
    sleeps: false,
  });
  const unbounded = new Systematic(execution, { firstBound: Infinity, followsRaces: true, sleeps: true });
  const isComplete = (): boolean => unbounded.isComplete || bounded.isComplete;
  const aimed = { firstBound: 1, lastBound: 1, followsRaces: false, sleeps: false, aim, preemptsOnlyAtAim: true };
  const strategies: [Strategy, number][] = [
    [new Systematic(execution, aimed), AIMED],
    [unbounded, UNBOUNDED],
    [bounded, BOUNDED],
    [new Probabilistic(execution, seed), 1],
  ];
  /** Harm that also comes about without the finding. */
  const explained = new Set<string>();
  let [schedules, passesSite] = [0, false];
  let failure: Schedule | undefined;
  let race: Schedule | undefined;
  for (const [strategy, share] of strategies) {
    while (failure === undefined && !isComplete() && execution.effort < start + share * budget) {
      execution.effortLimit = execution.effort + OVERRUN * budget;
      if (!strategy.runNext()) break;
      schedules++;
      execution.effort += EFFORT_PER_RUN;
      passesSite ||= watch.hasPassedSite;
      if (watch.race !== undefined) race ??= execution.schedule;
      const seen = watch.isToBlame(execution) ? harm() : undefined;
      if (seen === undefined || explained.has(seen)) continue;
      failure = shortest(execution, watch, () => harm() === seen);
      if (failure === undefined) explained.add(seen);
    }
  }
  return { failure, race, passesSite, schedules, bound: bounded.bound, isComplete: isComplete() };
}

/** Undefined if fewer preemptions do the same harm without the finding, or if the run cannot be repeated. */
function shortest(execution: Execution, watch: Watch, holds: () => boolean): Schedule | undefined {
  const found = execution.schedule;
  const least = minimise(execution, found, holds, Math.min(found.preemptions, 1));
  execution.effortLimit = Infinity;
  return [least, ...(least.preemptions === found.preemptions && least !== found ? [found] : [])].find(
    ({ segments }) => {
      follow(execution, segments);
      return watch.isToBlame(execution) && holds();
    },
  );
}
