import { setImmediate } from "node:timers/promises";
import { withoutLesserUses } from "../detectors/block-local.js";
import { guardsIn, isSighting } from "../detectors/guards.js";
import type { Execution } from "../execution/execution.js";
import { follow } from "./follow.js";
import { type Lane, type LaneReport, lanesFor } from "./lanes.js";
import { minimise } from "./minimise.js";
import type { Coverage, SearchResult } from "../results.js";
import type { SearchSettings } from "../settings.js";

/** A unit of effort is a step or an operation that is watched. This many take a few seconds. */
export const DEFAULT_BUDGET = 6_000_000;
const FIRST_QUANTUM = 4000;
const LAST_QUANTUM = 64_000;
/** Most failures are found sooner than a worker could start. */
const FIRST_REMOTE_ROUND = 3;
/** So many observations get a schedule that is made as short as it can be. */
const MINIMISED_OBSERVATIONS = 1;

export interface SearchControl {
  readonly remote?: RemoteLanes;
  /** Ends the search with what it has. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (coverage: Pick<Coverage, "schedules" | "steps">, budget: number) => void;
}

/** Runs some of the lanes elsewhere. */
export interface RemoteLanes {
  start(weights: readonly number[]): void;
  /** Undefined if the caller is to run that round itself. */
  report(lane: number, round: number): Promise<LaneReport | undefined>;
  stop(): Promise<void>;
}

/** Runs one schedule to learn which classes of the JDK the program needs, and has the root initialise those. */
export function prepare(execution: Execution, settings: SearchSettings): Lane[] {
  execution.effortLimit = execution.effort + (settings.budget ?? DEFAULT_BUDGET) / 8;
  follow(execution, [], { hasPoints: false });
  execution.warmUp([...execution.lateClasses]);
  return lanesFor(execution, settings);
}

export function runRound(lane: Lane, round: number, budget: number): LaneReport {
  return lane.run(lane.weight * Math.min(FIRST_QUANTUM * 2 ** round, LAST_QUANTUM), budget);
}

/** Searches an execution that has been started, until the first failure, completion, or the end of the budget. */
export async function search(
  execution: Execution,
  settings: SearchSettings = {},
  control: SearchControl = {},
): Promise<SearchResult> {
  const found = await runLanes(prepare(execution, settings), settings.budget ?? DEFAULT_BUDGET, control).finally(() =>
    control.remote?.stop(),
  );
  const result = {
    ...found,
    observations: withoutLesserUses(found.observations.filter((observation) => !isSighting(observation))),
    ...(settings.observesGuards && { guards: guardsIn(found.observations) }),
  };
  return control.signal?.aborted ? result : shorten(execution, result);
}

async function runLanes(
  all: readonly Lane[],
  budget: number,
  { remote, signal, onProgress }: SearchControl,
): Promise<SearchResult> {
  const lanes = new Map(all.entries());
  const observations = new Map<string, SearchResult["observations"][number]>();
  let [schedules, steps] = [0, 0];
  let bound: number | undefined;
  let last: LaneReport | undefined;
  let stoppedBy: Coverage["stoppedBy"] | undefined;
  for (let round = 0; stoppedBy === undefined; round++) {
    if (round === FIRST_REMOTE_ROUND) remote?.start(all.map(({ weight }) => weight));
    for (const [index, lane] of lanes) {
      last = (await remote?.report(index, round)) ?? runRound(lane, round, budget);
      schedules += last.schedules;
      steps += last.effort;
      if (last.bound !== undefined) bound = last.bound;
      for (const observation of last.observations) {
        const key = `${observation.rule} ${observation.subject}`;
        if (!observations.has(key)) observations.set(key, observation);
      }
      if (last.isOver) lanes.delete(index);
      await setImmediate();
      if (last.failure ?? last.fault) stoppedBy = last.failure ? "failure" : "fault";
      else if (last.isComplete || lanes.size === 0) stoppedBy = "completion";
      else if (steps >= budget || signal?.aborted) stoppedBy = steps >= budget ? "budget" : "interrupt";
      if (stoppedBy !== undefined) break;
    }
    onProgress?.({ schedules, steps }, budget);
  }
  const { failure, fault, isComplete } = last as LaneReport;
  return {
    failure,
    fault,
    observations: [...observations.values()],
    coverage: { schedules, steps, bound, isComplete: isComplete && !failure, stoppedBy },
  };
}

function shorten(execution: Execution, result: SearchResult): SearchResult {
  const { failure, coverage } = result;
  const seen = new Set<string>();
  execution.isNew = (rule, subject) => !seen.has(`${rule} ${subject}`);
  execution.onObservation = ({ rule, subject }) => void seen.add(`${rule} ${subject}`);
  if (failure === undefined) {
    const observations = result.observations.map((observation, index) => {
      const holds = (): boolean => [seen.has(`${observation.rule} ${observation.subject}`), seen.clear()][0] as boolean;
      return index < MINIMISED_OBSERVATIONS
        ? { ...observation, schedule: minimise(execution, observation.schedule, holds) }
        : observation;
    });
    return { ...result, observations };
  }
  // The bounds that have been searched hold no failure.
  if (failure.schedule.preemptions <= (coverage.bound ?? -1) + 1) return result;
  const failureNow = (): SearchResult["failure"] => {
    const { ending } = execution.progress;
    return ending?.kind === "failure" && ending.failure.signature === failure.signature
      ? { ...ending.failure, schedule: failure.schedule }
      : undefined;
  };
  const schedule = minimise(execution, failure.schedule, () => failureNow() !== undefined, (coverage.bound ?? -1) + 1);
  execution.effortLimit = Infinity;
  follow(execution, schedule.segments);
  const same = failureNow();
  return same === undefined ? result : { ...result, failure: { ...same, schedule } };
}
