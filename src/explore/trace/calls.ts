import type { JClass, JMethod } from "../../vm/classes/runtime-class.js";
import { stackOf } from "../../vm/engine/stack.js";
import { Op, type Step } from "../../vm/engine/step.js";
import type { JObject, JValue } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import { isUsersCode } from "../scope.js";
import { type Names, simpleName } from "./names.js";
import type { Variable } from "./sharing.js";

/** A call from the user's code into the JDK, which a trace shows in place of what happens there. */
export interface Call {
  readonly site: Step | undefined;
  readonly method: JMethod;
  readonly args: readonly JValue[];
  readonly variables: Set<Variable>;
  /** It is shown even if it touches nothing that is shared. */
  isNotable: boolean;
  isRecorded: boolean;
  hasEnded: boolean;
  result: JValue;
  /** The last exception that was made in it. Only by that can a void method be told to have thrown. */
  exception?: JClass;
}

export interface Activation {
  readonly method: JMethod;
  readonly isUsers: boolean;
  /** The innermost call of the user's that it is part of. Absent where the events inside say more than the call. */
  readonly call: Call | undefined;
  /** Some caller is the user's. */
  readonly isForUser: boolean;
}

/** Their events are shown as they are. */
const TRANSPARENT =
  /^java\/lang\/Object\.|^java\/lang\/Thread\.(?:start|sleep|yield)$|^java\/io\/PrintStream\.|\.<\w+>$/;
const NOTABLE = /^java\/lang\/Thread\.(?:join|interrupt)$|^java\/util\/concurrent\/locks\/.*\.\w*(?:[lL]ock|signal)/;

/** Follows each thread's calls, to tell whose work an event is. */
export class CallStacks {
  private readonly stacks = new Map<JThread, Activation[]>();

  /** The threads must be stopped. */
  constructor(threads: readonly JThread[]) {
    for (const thread of threads)
      for (const { method, step } of [...stackOf(thread)].reverse())
        if (step !== undefined && step.op !== Op.Enter) this.enter(method, undefined, thread);
  }

  top(thread: JThread): Activation | undefined {
    return this.stacks.get(thread)?.at(-1);
  }

  /** Gives the call that begins here, if one does. */
  enter(method: JMethod, args: readonly JValue[] | undefined, thread: JThread): Call | undefined {
    const stack = this.stacks.get(thread) ?? [];
    this.stacks.set(thread, stack);
    const caller = stack.at(-1);
    const isUsers = method.synthetic === undefined ? isUsersCode(method) : caller?.isUsers === true;
    const begun = caller?.isUsers && !isUsers && args ? callOf(method, args, thread) : undefined;
    const call = isUsers ? undefined : (begun ?? caller?.call);
    if (call && args && method.name === "fillInStackTrace") call.exception = (args[0] as JObject).type;
    stack.push({ method, isUsers, call, isForUser: isUsers || caller?.isForUser === true });
    return begun;
  }

  /** Gives the call that ends here, if one does. */
  leave(method: JMethod, result: JValue, thread: JThread): Call | undefined {
    const stack = this.stacks.get(thread) ?? [];
    const index = stack.findLastIndex((activation) => activation.method === method);
    if (index < 0) return undefined;
    const [{ call }] = stack.splice(index);
    return call && call !== stack.at(-1)?.call ? Object.assign(call, { hasEnded: true, result }) : undefined;
  }
}

function callOf(method: JMethod, args: readonly JValue[], thread: JThread): Call | undefined {
  const name = `${method.owner.name}.${method.name}`;
  if (TRANSPARENT.test(name)) return undefined;
  const [site, variables, isNotable] = [siteOf(thread), new Set<Variable>(), NOTABLE.test(name)];
  return { site, method, args, variables, isNotable, isRecorded: false, hasEnded: false, result: undefined };
}

/** The last call that the running thread made from the user's code. */
export function siteOf({ lastOwnCall, lastCall }: JThread): Step | undefined {
  return [lastOwnCall, lastCall].find((site) => site && isUsersCode(site.code.method));
}

/** Such as `queue.offer(1)`. */
export function spellCall({ method, args }: Call, names: Names): string {
  const receiver = method.isStatic ? simpleName(method.owner) : names.object(args[0] as JObject);
  const values = method.type.parameters.map((type, index) => names.value(args[index + +!method.isStatic], type));
  return `${receiver}.${method.name}(${values.join(", ")})`;
}

/** For a call that has done its work once it returns, what it has done to its receiver. */
export function verbOf({ method: { owner, name, descriptor } }: Call): string | undefined {
  const isPlain =
    owner.name === "java/lang/Thread"
      ? name === "join"
      : owner.packageName === "java/util/concurrent/locks" && /^(?:un)?lock$/.test(name);
  return isPlain && descriptor === "()V" ? `${name}s` : undefined;
}

/** Such as `returns true`. Undefined if there is nothing to say, or it cannot be told. */
export function spellResult({ method, hasEnded, result, exception }: Call, names: Names): string | undefined {
  const { returns } = method.type;
  if (!hasEnded || (returns === "V" && exception === undefined)) return undefined;
  if (returns !== "V" && result !== undefined) return `returns ${names.value(result, returns)}`;
  return exception ? `throws ${simpleName(exception)}` : "throws";
}
