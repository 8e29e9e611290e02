import type { Operation } from "../../vm/events.js";
import { deadlineOf, type JThread } from "../../vm/threads/thread.js";
import { type Execution, SLICE } from "../execution/execution.js";
import { movesOf } from "../execution/moves.js";
import type { Move } from "../execution/transition.js";
import type { Segment } from "../results.js";
import { MAX_DEPTH } from "./strategy.js";

/** A segment that has no limit of its own is given up after this many steps. */
const MAX_SEGMENT_STEPS = 10_000_000;

export interface FollowOptions {
  /** Overrides whether a segment with a limit on its operations ends before this one. */
  readonly stopsBefore?: (operation: Operation, thread: JThread, segment: number) => boolean;
  /** Overrides which thread a segment means. */
  readonly threadOf?: (segment: number) => JThread | undefined;
  /** False to let threads run on after the last segment until they block or seem to spin. */
  readonly hasPoints?: boolean;
  /** Comes before each segment, and before each transition that follows the last. */
  readonly onMove?: (thread: JThread, segment: number | undefined) => void;
}

/**
 * Runs the segments from the root, and then the usual moves until the run ends. The execution must have been warmed up
 * as the schedule says. Gives the number of segments that could not be followed, because their thread could not run.
 */
export function follow(execution: Execution, segments: readonly Segment[], options: FollowOptions = {}): number {
  const { monitor, progress, vm } = execution;
  execution.restart(segments);
  monitor.dependence.isRecorded = () => false;
  let skipped = 0;
  segments.forEach((segment, index) => {
    const thread = options.threadOf ? options.threadOf(index) : vm.threads.all.find(({ id }) => id === segment.thread);
    if (progress.ending !== undefined || thread === undefined || !mayRun(execution, thread, segment))
      return void skipped++;
    const {
      operations,
      delay,
      wakes,
      steps = Math.max(Math.min(MAX_SEGMENT_STEPS, execution.effortLimit - execution.effort), 1),
    } = segment;
    const choices = [...(segment.choices ?? [])];
    const end = monitor.operations + (operations ?? Infinity);
    const isPreempting =
      progress.last !== thread &&
      execution.lastStop !== "itself" &&
      execution.lastStop !== "slice" &&
      progress.last &&
      vm.threads.canRun(progress.last);
    options.onMove?.(thread, index);
    vm.journal.setMilestone();
    execution.take(
      { thread: thread.id, cost: wakes || isPreempting ? 1 : 0, delay, wakes, steps },
      {
        stopsAt: (operation, key) =>
          operations !== undefined &&
          key !== undefined &&
          (options.stopsBefore?.(operation, thread, index) ?? monitor.operations >= end),
        choose: (count) => Math.min(choices.shift() ?? 0, count - 1),
      },
    );
  });
  // Every operation is a stop here, so that a spin is told as surely as in the search.
  for (let moves = movesOf(execution); moves.length > 0; moves = movesOf(execution)) {
    const move: Move = { ...moves[0], steps: SLICE };
    const thread = vm.threads.all.find(({ id }) => id === move.thread);
    if (thread !== undefined) options.onMove?.(thread, undefined);
    vm.journal.setMilestone();
    execution.take(move, {
      stopsAt: (_, key) =>
        key !== undefined && progress.depth < MAX_DEPTH && (options.hasPoints !== false || monitor.runner.isSuspect),
      choose: () => 0,
    });
    if (progress.depth >= MAX_DEPTH + MAX_SEGMENT_STEPS / SLICE || execution.isSpent) execution.end({ kind: "cut" });
  }
  return skipped;
}

function mayRun({ vm }: Execution, thread: JThread, { wakes }: Segment): boolean {
  const kind = thread.blocker?.kind;
  return (
    vm.threads.canRun(thread) ||
    deadlineOf(thread) !== undefined ||
    (wakes === "spurious" && (kind === "wait" || kind === "park"))
  );
}
