import { describeThrowable } from "../../vm/boot.js";
import { backtraceOf } from "../../vm/engine/backtrace.js";
import { describeEntry, type StackEntry, stackOf } from "../../vm/engine/stack.js";
import type { JObject, Ref } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import { reportDeadlock, reportThread } from "../../vm/threads/thread-reports.js";
import type { Vm } from "../../vm/vm.js";
import { codePointOf } from "./code-points.js";
import type { CodePoint, Failure } from "../results.js";
import { isUsersCode } from "../scope.js";

const MAX_FRAMES = 64;
const MAX_CAUSES = 4;

/** The exception behind a failure, and the thread that it ended. */
export const THROWN = new WeakMap<Failure, { readonly exception: JObject; readonly thread: JThread }>();

export function uncaught(vm: Vm, exception: JObject, thread: JThread): Failure {
  const chain = [exception];
  for (
    let cause: Ref = vm.heap.get(exception, "cause");
    cause && !chain.includes(cause) && chain.length <= MAX_CAUSES;
    cause = vm.heap.get(cause, "cause")
  ) {
    chain.push(cause);
  }
  const at = ownPlace(backtraceOf(vm, exception));
  const name = vm.threads.nameOf(thread);
  const failure: Failure = {
    kind: "exception",
    message: describeThrowable(vm, exception),
    signature: `${exception.type.javaName} in ${at ? `${at.class}.${at.method}` : "the JDK"}`,
    at,
    threads: chain.map((thrown, index) => ({
      name,
      state: `${index === 0 ? "throws" : "got that from"} ${describeThrowable(vm, thrown)}`,
      stack: backtraceOf(vm, thrown).slice(0, MAX_FRAMES).map(describeEntry),
    })),
  };
  THROWN.set(failure, { exception, thread });
  return failure;
}

export function deadlock(vm: Vm, stuck: readonly JThread[]): Failure {
  const { message } = reportDeadlock(vm);
  return { kind: "deadlock", message, signature: message, ...stuckAt(vm, stuck) };
}

export function livelock(vm: Vm, stuck: readonly JThread[]): Failure {
  const message = "livelock: a thread spins, and none is left to change what it waits for";
  return { kind: "livelock", message, signature: message, ...stuckAt(vm, stuck) };
}

export function exit(vm: Vm, status: number): Failure {
  const message = `the program exits with status ${status}`;
  return { kind: "exit", message, signature: message, ...stuckAt(vm, [vm.cpu.thread]) };
}

function stuckAt(vm: Vm, threads: readonly JThread[]): Pick<Failure, "at" | "threads"> {
  // The main thread usually just waits for the others.
  const places = threads
    .toSorted((a, b) => +(a === vm.main) - +(b === vm.main))
    .map((thread) => ownPlace(stackOf(thread)));
  return { at: places.find(Boolean), threads: threads.map((thread) => reportThread(vm, thread)) };
}

function ownPlace(stack: Iterable<StackEntry>): CodePoint | undefined {
  for (const { method, step } of stack) if (step && isUsersCode(method)) return codePointOf(step);
  return undefined;
}
