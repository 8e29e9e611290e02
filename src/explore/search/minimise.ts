import type { Execution } from "../execution/execution.js";
import { follow } from "./follow.js";
import { Resampler } from "./resample.js";
import type { Schedule, Segment } from "../results.js";
import { Systematic } from "./systematic.js";

/** The effort that a stage may take: that of so many runs, within these limits. */
const RUNS_PER_STAGE = 80;
const MIN_EFFORT = 60_000;
const MAX_EFFORT = 1_000_000;
const MAX_RESAMPLED = 3;

/**
 * A schedule with as few preemptions as can be found that still `holds`, which is asked at the end of each run. It
 * tries random runs with a few of its preemptions, drops them one at a time, and then searches the bounds below what is left, from the `least` that it can need.
 */
export function minimise(execution: Execution, schedule: Schedule, holds: () => boolean, least = 0): Schedule {
  let best = schedule;
  const accept = (): boolean => {
    const found = holds() ? execution.schedule : best;
    const isBetter =
      found.preemptions < best.preemptions ||
      (found.preemptions === best.preemptions && found.segments.length < best.segments.length);
    if (isBetter) best = found;
    return isBetter;
  };
  const start = execution.effort;
  execution.effortLimit = start + MAX_EFFORT;
  const resampler = new Resampler(execution, schedule);
  holds();
  const effort = Math.min(Math.max(RUNS_PER_STAGE * (execution.effort - start), MIN_EFFORT), MAX_EFFORT);
  const fewest = Math.max(least, 1);
  execution.effortLimit = execution.effort + effort;
  for (let run = 0; best.preemptions > fewest && !execution.isSpent; run++) {
    resampler.run(fewest + (run % Math.min(best.preemptions - fewest, MAX_RESAMPLED)));
    accept();
  }
  execution.effortLimit = execution.effort + effort;
  for (let index = best.segments.length - 1; index >= 0 && best.preemptions > least && !execution.isSpent; index--) {
    for (const segments of simplifications(best.segments, index)) {
      follow(execution, segments);
      if (accept()) break;
    }
  }
  // A search starts with no preemptions, so it has been looking for such a schedule all along.
  if (best.preemptions <= fewest) return best;
  execution.effortLimit = execution.effort + MIN_EFFORT;
  const search = new Systematic(execution, {
    firstBound: least,
    lastBound: best.preemptions - 1,
    followsRaces: true,
    sleeps: false,
  });
  while (!execution.isSpent && search.runNext() && !accept());
  return best;
}

/** Ways to do without the stop at the end of one segment. */
function* simplifications(segments: readonly Segment[], index: number): Generator<Segment[]> {
  const segment = segments.at(index);
  if (segment === undefined) return;
  if (segment.wakes !== undefined) yield segments.toSpliced(index, 1);
  if (segment.operations === undefined) return;
  const at = segments.findIndex(({ thread }, other) => other > index && thread === segment.thread);
  if (at < 0) {
    yield segments.with(index, { ...segment, operations: undefined });
    yield segments.toSpliced(index, 1);
    return;
  }
  const { operations, steps, choices } = segments[at];
  if (steps !== undefined || (choices !== undefined && segment.choices !== undefined)) return;
  const merged = {
    ...segment,
    operations: operations === undefined ? undefined : operations + segment.operations,
    choices: segment.choices ?? choices,
  };
  yield segments.with(index, merged).toSpliced(at, 1);
  yield segments.with(at, merged).toSpliced(index, 1);
}
