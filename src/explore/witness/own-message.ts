import { NativeFrame } from "../../vm/engine/frames.js";
import { isObject, type JValue } from "../../vm/heap/values.js";
import { type Execution, SLICE } from "../execution/execution.js";
import { THROWN } from "../execution/failures.js";
import type { Failure } from "../results.js";

/** An exception's `toString` is the program's code, and need not return. */
const MAX_SLICES = 100;

/**
 * A failure with the message that `java` would print, which `getMessage` may compute, as it does for a null pointer and
 * for JUnit's comparisons. The VM must be at the end of the run that failed, and is left so.
 */
export function withOwnMessage(execution: Execution, failure: Failure): Failure {
  const { control, dispatcher, journal, probe, strings, threads } = execution.vm;
  const { exception, thread } = THROWN.get(failure) ?? {};
  if (exception === undefined || !thread?.isAlive) return failure;
  const end = journal.setMilestone();
  let message: string | undefined;
  const note = (text: JValue): undefined => void (message = isObject(text) ? strings.textOf(text) : failure.message);
  probe.listen([]);
  execution.slice = SLICE;
  journal.touch(thread).top = new NativeFrame(() =>
    control.callVirtual(exception, "toString", "()Ljava/lang/String;", [], note, () => undefined),
  );
  for (let slices = 0; slices < MAX_SLICES && threads.canRun(thread) && !dispatcher.outcome; slices++)
    dispatcher.step(thread);
  journal.rollBack(end);
  execution.listen([]);
  if (message === undefined) return failure;
  const [thrower, ...causes] = failure.threads;
  return { ...failure, message, threads: [{ ...thrower, state: `throws ${message}` }, ...causes] };
}
