import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Listener, Synchronisation } from "../../vm/events.js";
import type { JValue, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";

const TRIES = /^java\/util\/concurrent\/(?:locks\/[\w$]+Lock\.try\w*Lock|Semaphore\.tryAcquire)$/;

/** Tells whether a thread has given up on a wait or a lock. What a call then gives shows contention by design. */
export class Impatience implements Listener {
  private readonly state: Stamped & { deadline: bigint | undefined; isRefused: boolean } = {
    epoch: 0,
    deadline: undefined,
    isRefused: false,
  };

  constructor(
    private readonly vm: Vm,
    private readonly counts: (thread: JThread) => boolean,
  ) {}

  get hasGivenUp(): boolean {
    const { deadline, isRefused } = this.state;
    return isRefused || (deadline !== undefined && deadline <= this.vm.clock.now);
  }

  watchesCallsOf({ owner, name }: JMethod): boolean {
    return name.startsWith("try") && TRIES.test(`${owner.name}.${name}`);
  }

  leave(_: JMethod, result: JValue, thread: JThread): void {
    if ((result === 0 || result === 0n) && this.counts(thread)) this.vm.journal.touch(this.state).isRefused = true;
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    const deadline = "deadline" in event && this.counts(thread) ? event.deadline : undefined;
    if (deadline !== undefined && deadline <= (this.state.deadline ?? deadline))
      this.vm.journal.touch(this.state).deadline = deadline;
  }
}
