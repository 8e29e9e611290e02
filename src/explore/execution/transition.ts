import type { Operation } from "../../vm/events.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Failure, Segment } from "../results.js";
import type { Key } from "./dependence.js";

/** Decides for one transition. */
export interface Driver {
  /** Whether the thread stops before the operation. `key` is absent where no search would stop. */
  stopsAt(operation: Operation, key: Key | undefined, thread: JThread): boolean;
  /** One of `count` alternatives, of which all but the first cost `cost` preemptions. */
  choose(count: number, cost: 0 | 1): number;
}

export interface Move {
  readonly thread: number;
  /** The preemptions that it counts as. */
  readonly cost: 0 | 1;
  /** It ends a wait before anything has woken the thread. */
  readonly wakes?: "timeout" | "spurious";
  /** The nanoseconds that pass first. */
  readonly delay?: number;
  /** The most steps that it takes. */
  readonly steps?: number;
  /** In place of a thread's transition, the run ends so. */
  readonly fails?: () => Failure;
}

/** The transitions of a run, the last first. */
export interface Trail {
  readonly earlier: Trail | undefined;
  readonly move: Move;
  readonly stop: Stop;
  readonly operations: number;
  readonly steps: number;
  readonly choices: readonly number[];
}

/** Why a transition ended: at a scheduling point, with its slice, or because the thread blocked, yielded or ended. */
export type Stop = "point" | "slice" | "itself";

/** Joins the transitions in which one thread goes on. */
export function segmentsOf(last: Trail | undefined): Segment[] {
  const trails: Trail[] = [];
  for (let trail = last; trail !== undefined; trail = trail.earlier) trails.push(trail);
  const segments: Segment[] = [];
  for (let first = trails.pop(); first !== undefined; first = trails.pop()) {
    let { operations, steps, stop } = first;
    const choices = [...first.choices];
    for (
      let next = trails.at(-1);
      stop !== "itself" && next?.move.thread === first.move.thread && next.move.delay === undefined;
      next = trails.at(-1)
    ) {
      trails.pop();
      [operations, steps, stop] = [operations + next.operations, steps + next.steps, next.stop];
      choices.push(...next.choices);
    }
    while (choices.at(-1) === 0) choices.pop();
    const { thread, delay, wakes } = first.move;
    const limit = stop === "point" ? { operations } : stop === "slice" ? { steps } : {};
    segments.push({
      thread,
      ...limit,
      ...(delay && { delay }),
      ...(wakes && { wakes }),
      ...(choices.length > 0 && { choices }),
    });
  }
  return segments;
}
