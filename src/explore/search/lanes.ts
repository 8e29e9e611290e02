import type { Operation } from "../../vm/events.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Execution } from "../execution/execution.js";
import { aimOf } from "./focus.js";
import { Probabilistic, type Shuffle } from "./probabilistic.js";
import type { Failure, Observation, Schedule, SearchResult } from "../results.js";
import type { SearchSettings } from "../settings.js";
import type { Strategy } from "./strategy.js";
import { Systematic } from "./systematic.js";

/** What a lane has done in one round. */
export interface LaneReport extends Pick<SearchResult, "failure" | "observations" | "fault"> {
  readonly schedules: number;
  readonly effort: number;
  readonly bound: number | undefined;
  readonly isComplete: boolean;
  /** It has no schedule left. */
  readonly isOver: boolean;
}

/** What a run costs besides its transitions. */
const EFFORT_PER_RUN = 100;

/**
 * A strategy with a share of the budget. A lane knows nothing of the others, so what it does in each round is the same
 * wherever it runs, and a search's result does not depend on the number of workers.
 */
export class Lane {
  private readonly seen = new Set<string>();
  /** Effort that it has spent ahead of its share. */
  private debt = 0;

  constructor(
    private readonly execution: Execution,
    private readonly strategy: Strategy,
    readonly weight: number,
  ) {}

  /** Runs whole schedules until `effort` is spent. One that takes more than `runLimit` is given up. */
  run(effort: number, runLimit: number): LaneReport {
    const { execution, seen, strategy } = this;
    const start = execution.effort;
    const observations: (Observation & { schedule: Schedule })[] = [];
    const fresh: Observation[] = [];
    execution.isNew = (rule, subject) => !seen.has(`${rule} ${subject}`);
    execution.onObservation = (observation) => {
      if (execution.isNew(observation.rule, observation.subject)) fresh.push(observation);
      seen.add(`${observation.rule} ${observation.subject}`);
    };
    let [schedules, isOver] = [0, false];
    let failure: (Failure & { schedule: Schedule }) | undefined;
    let fault: LaneReport["fault"];
    while (execution.effort - start < effort - this.debt && !isOver && !failure && !fault) {
      execution.effortLimit = execution.effort + runLimit;
      isOver = !strategy.runNext();
      if (isOver) break;
      schedules++;
      execution.effort += EFFORT_PER_RUN;
      const { ending } = execution.progress;
      for (const observation of fresh.splice(0)) observations.push({ ...observation, schedule: execution.schedule });
      if (ending?.kind === "failure") failure = { ...ending.failure, schedule: execution.schedule };
      else if (ending?.kind === "fault") fault = ending.outcome;
      isOver = strategy.isComplete;
    }
    const spent = execution.effort - start;
    this.debt += spent - effort;
    return {
      schedules,
      effort: spent,
      observations,
      failure,
      fault,
      bound: strategy.bound,
      isComplete: strategy.isComplete,
      isOver,
    };
  }
}

export function lanesFor(execution: Execution, options: SearchSettings): Lane[] {
  const { focus, maxPreemptions, seed = 0 } = options;
  const aim = focus && aimOf(execution.vm, focus);
  const lane = (strategy: Strategy, weight = 1): Lane => new Lane(execution, strategy, weight);
  const bounded = new Systematic(execution, {
    firstBound: 0,
    lastBound: maxPreemptions,
    followsRaces: true,
    sleeps: false,
  });
  const random = (index: number, shuffle: Shuffle = "pct"): Lane =>
    lane(new Probabilistic(execution, 64 * seed + index, { shuffle, aim }));
  const aimed = aim
    ? [
        lane(
          new Systematic(execution, {
            firstBound: 1,
            lastBound: Math.min(2, maxPreemptions ?? 2),
            followsRaces: false,
            sleeps: false,
            aim,
            points: aim,
            preemptsOnlyAtAim: true,
          }),
          2,
        ),
      ]
    : [];
  switch (options.strategy ?? (maxPreemptions === undefined ? "default" : "bounded")) {
    case "bounded":
      return [...(maxPreemptions === 0 ? [] : aimed), lane(bounded)];
    case "exitblock":
    case "exitblock-rw": {
      const sleeps = options.strategy === "exitblock-rw";
      return [
        lane(
          new Systematic(execution, {
            firstBound: Infinity,
            followsRaces: false,
            sleeps,
            points: atomicBlockEnds(execution),
          }),
        ),
      ];
    }
    case "pct":
      return Array.from({ length: 8 }, (_, index) => random(index));
    default: {
      const unbounded = new Systematic(execution, { firstBound: Infinity, followsRaces: true, sleeps: true });
      return [...aimed, lane(bounded, 3), lane(unbounded, 3), random(0), random(1, "walk"), random(2, "own")];
    }
  }
}

/**
 * ExitBlock switches threads only where an atomic block ends: after a lock's release or a thread's start. It assumes
 * that every shared variable is guarded or volatile. A nested acquisition is a point too, so that a lock cycle shows as a schedule.
 */
function atomicBlockEnds({ monitor }: Execution): (operation: Operation, thread: JThread) => boolean {
  return (operation) => {
    const { hasLeftBlock, locks } = monitor.runner;
    return (
      hasLeftBlock || (operation.kind === "acquire" && locks > 0) || ("isVolatile" in operation && operation.isVolatile)
    );
  };
}
