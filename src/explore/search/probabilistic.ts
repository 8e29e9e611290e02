import type { Operation } from "../../vm/events.js";
import type { Key, RaceObserver } from "../execution/dependence.js";
import type { Execution } from "../execution/execution.js";
import { movesOf } from "../execution/moves.js";
import type { Driver, Move } from "../execution/transition.js";
import { Random } from "./random.js";
import { isOwnOperation } from "../scope.js";
import { type Aim, Contended, MAX_DEPTH, type Strategy } from "./strategy.js";

/** The depths of bug that runs take turns to look for. At depth d, a run has d - 1 changes of priority. */
const DEPTHS = [2, 3, 1, 3, 4, 2, 6];
/** The chances that a wait ends early where it could, and that a costly choice is not the usual one. */
const EARLY_WAKE = 0.1;
const UNUSUAL_CHOICE = 0.3;

/**
 * How priorities change. In `pct` (probabilistic concurrency testing), the running thread drops to the lowest at a few
 * random transitions. In a `walk` it gets a new one after each. With `own`, it may drop before each operation that the
 * program itself asks for.
 */
export type Shuffle = "pct" | "walk" | "own";

/** Random schedules, in which the thread with the highest priority runs. */
export class Probabilistic implements Strategy, Driver, RaceObserver {
  readonly bound = undefined;
  readonly isComplete = false;
  private readonly contended = new Contended();
  private runs = 0;
  /** The transitions of the last run at which there was a choice. */
  private length = 1;
  private readonly random: Random;

  constructor(
    private readonly execution: Execution,
    seed: number,
    private readonly options: { readonly shuffle?: Shuffle; readonly aim?: Aim } = {},
  ) {
    this.random = Random.from(seed);
  }

  runNext(): boolean {
    const { execution } = this;
    const { progress, monitor, vm } = execution;
    execution.restart(this);
    monitor.dependence.observer = this;
    monitor.dependence.isRecorded = () => false;
    const { shuffle } = this.options;
    const depth = DEPTHS[this.runs++ % DEPTHS.length];
    const changes = new Set(Array.from({ length: depth - 1 }, () => this.random.below(this.length)));
    const wakesEarly = this.random.next() < 0.5;
    const priorities: number[] = [];
    let [choices, lowest] = [0, 0];
    for (let moves = movesOf(execution); moves.length > 0; moves = movesOf(execution)) {
      const { last } = progress;
      const hasYielded = moves.some(({ thread, cost, wakes }) => thread === last?.id && cost > 0 && !wakes);
      if (last !== undefined && moves.length > 1) {
        const drops =
          shuffle === "own" ? isOwnOperation(last) && this.random.below(2 * depth) < 2 : changes.has(choices++);
        if (shuffle === "walk") priorities[last.id] = this.random.next();
        else if (drops || hasYielded) priorities[last.id] = --lowest;
      }
      const early = wakesEarly ? moves.find(({ wakes }) => wakes && this.random.next() < EARLY_WAKE) : undefined;
      const priorityOf = ({ thread, wakes }: Move): number =>
        wakes ? -Infinity : (priorities[thread] ??= this.random.next());
      // The milestone is never used. It keeps the stacks that tell a spin from progress as they are.
      vm.journal.setMilestone();
      execution.take(early ?? moves.reduce((best, move) => (priorityOf(move) > priorityOf(best) ? move : best)), this);
      if (progress.depth >= 2 * MAX_DEPTH || execution.isSpent) execution.end({ kind: "cut" });
    }
    this.length = Math.max(choices, 1);
    monitor.dependence.observer = undefined;
    return true;
  }

  stopsAt(operation: Operation, key: Key | undefined): boolean {
    return (
      key !== undefined &&
      this.execution.progress.depth < MAX_DEPTH &&
      (this.contended.has(key) || this.execution.monitor.runner.isSuspect || (this.options.aim?.(operation) ?? false))
    );
  }

  choose(count: number, cost: 0 | 1): number {
    return cost === 0
      ? this.random.below(count)
      : this.random.next() < UNUSUAL_CHOICE
        ? 1 + this.random.below(count - 1)
        : 0;
  }

  contends(key: Key): void {
    this.contended.add(key);
  }

  reverse(): void {}
}
