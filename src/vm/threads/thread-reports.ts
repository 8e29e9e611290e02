import { describeStack } from "../engine/stack.js";
import type { JObject, Ref } from "../heap/values.js";
import type { Outcome, ThreadReport } from "../outcome.js";
import type { Vm } from "../vm.js";
import { deadlineOf, type JThread } from "./thread.js";

const OWNABLE = "java/util/concurrent/locks/AbstractOwnableSynchronizer";

/** The one thread that must act before this one can go on, where that is known. */
export function awaitedBy(vm: Vm, thread: JThread): JThread | undefined {
  const { blocker } = thread;
  if (blocker?.kind === "monitor") return blocker.target.header?.owner ?? undefined;
  if (blocker?.kind === "class") return blocker.type.initialisation.thread ?? undefined;
  if (deadlineOf(thread) !== undefined) return undefined;
  if (blocker?.kind === "wait") return isThread(vm, blocker.target) ? vm.threads.of(blocker.target) : undefined;
  const lock = blocker?.kind === "park" ? vm.heap.get(thread.object, "parkBlocker") : null;
  const owner = lock?.type.isSubtypeOf(vm.classes.platform(OWNABLE)) ? vm.heap.get(lock, "exclusiveOwnerThread") : null;
  return owner === null ? undefined : vm.threads.of(owner);
}

/** Whether what it waits for leads into a cycle. */
export function isDoomed(vm: Vm, thread: JThread): boolean {
  const seen = new Set<JThread>();
  let link: JThread | undefined = thread;
  for (; link !== undefined && !seen.has(link); link = awaitedBy(vm, link)) seen.add(link);
  return link !== undefined;
}

export function reportDeadlock(vm: Vm): Exclude<Outcome, { kind: "exit" }> {
  const stuck = vm.threads.all.filter((thread) => !thread.isSystem && thread.blocker !== undefined);
  const message = stuck.some((thread) => isDoomed(vm, thread))
    ? "deadlock: threads wait for each other in a cycle"
    : "deadlock: every thread waits, and none is left to wake them";
  return { kind: "deadlock", message, threads: stuck.map((thread) => reportThread(vm, thread)) };
}

export function reportThread(vm: Vm, thread: JThread): ThreadReport {
  const wanted = vm.threads.all.filter((other) => other.blocker?.kind !== "wait" && awaitedBy(vm, other) === thread);
  const held = [...new Set(wanted.map((other) => wantedBy(vm, other)))];
  const state = (held.length > 0 ? `holds ${held.join(" and ")}, and ` : "") + stateOf(vm, thread);
  return { name: vm.threads.nameOf(thread), state, stack: describeStack(thread) };
}

function stateOf(vm: Vm, thread: JThread): string {
  const { blocker } = thread;
  const other = awaitedBy(vm, thread);
  const name = other && `"${vm.threads.nameOf(other)}"`;
  if (blocker === undefined) return "is running";
  if (blocker.kind === "sleep") return "sleeps";
  if (blocker.kind === "wait")
    return name ? `waits for ${name} to end` : `waits to be notified on ${describe(vm, blocker.target)}`;
  const holder = other && `, which ${name} holds${other.isAlive ? "" : " though it has ended"}`;
  return `waits for ${wantedBy(vm, thread)}${holder ?? ""}`;
}

function wantedBy(vm: Vm, { blocker, object }: JThread): string {
  if (blocker?.kind === "monitor") return `the monitor of ${describe(vm, blocker.target)}`;
  if (blocker?.kind === "class") return `the initialisation of ${blocker.type.javaName}`;
  const synchroniser: Ref = vm.heap.get(object, "parkBlocker");
  return synchroniser === null ? "a permit to go on from LockSupport.park" : describe(vm, synchroniser);
}

function describe(vm: Vm, object: JObject): string {
  if (object.type.name === "java/lang/Class") return `${vm.mirrors.classOf(object).javaName}.class`;
  return `${object.type.javaName}@${vm.heap.identityHash(object).toString(16)}`;
}

function isThread(vm: Vm, object: JObject): boolean {
  return object.type.isSubtypeOf(vm.classes.platform("java/lang/Thread"));
}
