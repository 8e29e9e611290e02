import type { Step } from "../../vm/engine/step.js";
import type { Operation } from "../../vm/events.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Execution } from "../execution/execution.js";
import type { Driver, Move } from "../execution/transition.js";
import { follow } from "./follow.js";
import { movesOf } from "../execution/moves.js";
import { Random } from "./random.js";
import type { Schedule } from "../results.js";
import { isOwnOperation } from "../scope.js";
import { MAX_DEPTH } from "./strategy.js";

/** An operation's instruction, and the program's own call that led there. */
interface Place {
  readonly site: Step | undefined;
  readonly call: Step | undefined;
}

/**
 * Random runs with few preemptions, all at places where a given schedule has one. A schedule that chance has found
 * needs few of its preemptions, but dropping one changes all that follows, so the rest must be found anew.
 */
export class Resampler {
  private readonly random = Random.from(1);
  /** Those in the program's own operations are listed more often. */
  private readonly places: Place[] = [];

  constructor(
    private readonly execution: Execution,
    schedule: Schedule,
  ) {
    const { progress, vm } = execution;
    follow(execution, schedule.segments, {
      onMove: (thread) => {
        const { last } = progress;
        if (last?.pending === undefined || last === thread || !vm.threads.canRun(last)) return;
        const place = placeOf(last.pending, last);
        if (!this.places.some((other) => isSame(place, other)))
          this.places.push(...Array<Place>(isOwnOperation(last) ? 8 : 1).fill(place));
      },
    });
  }

  /** Runs one schedule with at most so many preemptions. A thread that is preempted goes last. */
  run(preemptions: number): void {
    const { execution, places, random } = this;
    const { monitor, progress, vm } = execution;
    const chosen =
      places.length === 0 ? [] : Array.from({ length: preemptions }, () => places[random.below(places.length)]);
    const odds = 1 + random.below(4);
    const priorities: number[] = [];
    const priorityOf = ({ thread }: Move): number => (priorities[thread] ??= random.next());
    let preempts = false;
    const driver: Driver = {
      choose: (count, cost) => (cost === 0 ? random.below(count) : 0),
      stopsAt(operation, key, thread) {
        if (key === undefined) return false;
        const index = chosen.findIndex((place) => isSame(place, placeOf(operation, thread)));
        preempts = index >= 0 && random.below(odds) === 0;
        if (preempts) chosen.splice(index, 1);
        return preempts || monitor.runner.isSuspect;
      },
    };
    execution.restart(this);
    for (let moves = movesOf(execution); moves.length > 0; moves = movesOf(execution)) {
      const allowed = moves.filter(({ cost, wakes }) => cost === 0 || (preempts && wakes === undefined));
      if (preempts && progress.last !== undefined) priorities[progress.last.id] = -progress.depth;
      preempts = false;
      vm.journal.setMilestone();
      execution.take(
        allowed.reduce((best, move) => (priorityOf(move) > priorityOf(best) ? move : best)),
        driver,
      );
      if (progress.depth >= MAX_DEPTH || execution.isSpent) execution.end({ kind: "cut" });
    }
  }
}

function placeOf(operation: Operation, { lastOwnCall }: JThread): Place {
  const site = "site" in operation ? operation.site : undefined;
  return { site, call: site?.code.method.owner.origin.kind === "application" ? undefined : lastOwnCall };
}

function isSame(a: Place, b: Place): boolean {
  return a.site === b.site && a.call === b.call;
}
