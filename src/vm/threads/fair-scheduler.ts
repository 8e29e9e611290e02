import type { Scheduler } from "../events.js";
import type { Vm } from "../vm.js";
import { deadlineOf, type JThread } from "./thread.js";
import { isDoomed } from "./thread-reports.js";

/** Round robin. It keeps no state of its own, so a run that is rolled back goes the same way again. */
export class FairScheduler implements Scheduler {
  readonly slice = 20_000;
  /** So that a program that only sleeps reaches the limit too. */
  readonly stepsPerSwitch = 100;

  constructor(private readonly vm: Vm) {}

  next(): JThread | undefined {
    const { dispatcher, threads } = this.vm;
    const { all } = threads;
    const lastId = dispatcher.last?.id ?? -1;
    let [start, end] = [0, all.length];
    while (start < end) {
      const middle = (start + end) >> 1;
      if (all[middle].id > lastId) end = middle;
      else start = middle + 1;
    }
    for (let offset = 0; offset < all.length; offset++) {
      const thread = all[(start + offset) % all.length];
      if (threads.canRun(thread)) return thread;
    }
    // A timer in a daemon would otherwise hide a deadlock for ever.
    const users = all.filter(({ isDaemon }) => !isDaemon);
    return users.length > 0 && users.every((thread) => isDoomed(this.vm, thread)) ? undefined : firstToTimeOut(all);
  }

  continues(thread: JThread): boolean {
    const { threads } = this.vm;
    return threads.all.every((other) => other === thread || !threads.canRun(other));
  }
}

export function firstToTimeOut(threads: readonly JThread[]): JThread | undefined {
  let first: JThread | undefined;
  let earliest: bigint | undefined;
  for (const thread of threads) {
    const deadline = deadlineOf(thread);
    if (deadline !== undefined && (earliest === undefined || deadline < earliest))
      [first, earliest] = [thread, deadline];
  }
  return first;
}
