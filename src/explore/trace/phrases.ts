import { isHidden, type StackEntry, stackOf } from "../../vm/engine/stack.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access, Operation } from "../../vm/events.js";
import type { JObject } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import { awaitedBy } from "../../vm/threads/thread-reports.js";
import type { Vm } from "../../vm/vm.js";
import { isUsersCode } from "../scope.js";
import type { Call } from "./calls.js";
import { type Names, simpleName } from "./names.js";

/** A step's text, which is written once the run is over. */
export type Phrase = (names: Names) => string;

function variableOf({ target, field, slot, count }: Access, names: Names): string {
  if (field !== undefined) return names.field(target, field);
  return `${names.object(target)}[${count > 1 ? `${slot}..${slot + count - 1}` : slot}]`;
}

export function typeOf({ target, field }: Access): string {
  return field?.descriptor ?? target.type.elementCode;
}

/** Such as `reads size = 1`. */
export function accessing(access: Access): Phrase {
  const { kind, value } = access;
  return (names) =>
    `${kind}s ${variableOf(access, names)}${value === undefined ? "" : ` = ${names.value(value, typeOf(access))}`}`;
}

/** Where a stopped thread is in the user's code. */
export function placeOf(thread: JThread): Step | undefined {
  return usersPlace(stackOf(thread));
}

export function usersPlace(stack: Iterable<StackEntry>): Step | undefined {
  for (const { method, step } of stack) if (step && isUsersCode(method)) return step;
  return undefined;
}

/** Such as `before it writes size`, of a stopped thread. */
export function whereStopped(thread: JThread, isInUsersCode: boolean, call: Call | undefined): Phrase {
  const { pending } = thread;
  if (call === undefined && pending !== undefined && (isInUsersCode || !("slot" in pending)))
    return (names) => `before it ${intention(pending, names)}`;
  const inner = libraryFrame(thread);
  const field = pending && "field" in pending && pending.field && `, before it ${pending.kind}s ${pending.field.name}`;
  return () => (inner ? `inside ${call ? `${call.method.name}()` : inner}${field || ""}` : "here");
}

function intention(operation: Operation, names: Names): string {
  if ("slot" in operation) return `${operation.kind}s ${variableOf(operation, names)}`;
  switch (operation.kind) {
    case "acquire":
      return operation.site === undefined ? "ends" : `locks ${names.object(operation.target)}`;
    case "wait":
      return `waits on ${names.object(operation.target)}`;
    case "notify":
    case "notify-all":
      return `notifies on ${names.object(operation.target)}`;
    case "initialise":
      return `initialises ${simpleName(operation.type)}`;
    case "halt":
      return "exits";
    default:
      return `${operation.kind}s`;
  }
}

/** What a thread that cannot run waits for, such as `for lock, which main holds`. */
export function awaited(vm: Vm, thread: JThread, call: Call | undefined): Phrase {
  const { blocker } = thread;
  const other = awaitedBy(vm, thread);
  const held = (lock: JObject, names: Names): string =>
    `for ${names.object(lock)}${other ? `, which ${names.thread(other)} holds` : ""}`;
  const inner = call ? `${call.method.name}()` : libraryFrame(thread);
  return (names) => {
    if (blocker?.kind === "monitor") return held(blocker.target, names);
    if (blocker?.kind === "class")
      return `for ${other ? names.thread(other) : "another thread"} to initialise ${simpleName(blocker.type)}`;
    if (blocker?.kind === "wait" && other) return `for ${names.thread(other)} to end`;
    if (blocker?.kind === "wait" && !call) return `for a notify on ${names.object(blocker.target)}`;
    if (other && call && !call.method.isStatic) return held(call.args[0] as JObject, names);
    return inner ? `in ${inner}` : "to be woken";
  };
}

/** The method of the JDK that the user's code has called or, in a thread of the JDK's, the first past `run`. */
function libraryFrame(thread: JThread): string | undefined {
  let found: string | undefined;
  for (const { method } of stackOf(thread)) {
    if (isUsersCode(method)) break;
    if (!isHidden(method) && !method.name.startsWith("run")) found = `${simpleName(method.owner)}.${method.name}()`;
  }
  return found;
}
