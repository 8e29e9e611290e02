import { isOwnClass } from "../../../explore/scope.js";
import { InitState, type JClass } from "../../../vm/classes/runtime-class.js";
import { deadlineOf } from "../../../vm/threads/thread.js";
import type { Vm } from "../../../vm/vm.js";
import { zeroOf } from "../../running/stubs.js";

/**
 * Makes the classes of the class path, and `others`, uninitialised again, and lets no thread run on by itself.
 * The JDK may still hold objects of theirs, so such a state serves to find drivers, and never to prove anything.
 */
export function forgetLibrary({ classes, journal, main, threads }: Vm, others: readonly JClass[]): void {
  for (const type of classes.all()) {
    const isForgotten = (isOwnClass(type) || others.includes(type)) && type.file !== undefined && !type.isSettled;
    if (!isForgotten || type.initialisation.state === InitState.Pending) continue;
    Object.assign(journal.touch(type.initialisation), { state: InitState.Pending, thread: null, failure: null });
    for (const { isStatic, key, descriptor } of type.fields)
      if (isStatic) journal.touch(type.statics)[key] = zeroOf(descriptor);
  }
  for (const thread of threads.all) {
    if (thread !== main && !thread.isSystem && (threads.canRun(thread) || deadlineOf(thread) !== undefined))
      journal.touch(thread).blocker = { kind: "sleep", deadline: undefined };
  }
}
