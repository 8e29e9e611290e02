import type { JClass, JMethod } from "../../vm/classes/runtime-class.js";
import type { Access, Synchronisation } from "../../vm/events.js";
import { Shadows } from "../../vm/heap/shadows.js";
import type { JObject, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { type Clock, Clocks, join, type Past } from "./clocks.js";
import { Realm, realmOf } from "./realms.js";

const MONITOR = -1;
const FENCE = /^(?:full|release|store|storeStore)Fence$/;

interface Released extends Stamped {
  past: Past | undefined;
}

/**
 * Happens-before (JLS 17.4.5). Where an edge cannot be seen exactly it orders too much, which may hide a race or a
 * stale value but never makes one up.
 */
export class Ordering {
  readonly clocks: Clocks;
  private readonly released: Shadows<Released>;

  constructor(private readonly vm: Vm) {
    this.clocks = new Clocks(vm.journal);
    this.released = new Shadows(vm, () => ({ epoch: 0, past: undefined }));
  }

  /** Adds the edges of an access. False if it is a plain one, which has none. */
  orders(access: Access, realm: Realm, thread: JThread): boolean {
    const { kind, target, slot, field } = access;
    const isTrusted = (realm === Realm.Concurrent || realm === Realm.Handle) && field?.isFinal !== true;
    if (!(access.isVolatile || isTrusted || field?.isVolatile)) return false;
    if (access.count !== 1) return true;
    const clock = this.clocks.of(thread);
    if (kind !== "write") this.acquire(clock, target, slot);
    if (kind === "read" || (kind === "update" && access.value === undefined)) return true;
    this.release(clock, target, slot);
    // A collection comes between the last use of an object and whatever cleans up after it.
    if (thread.isSystem && field?.owner.name === "java/lang/ref/ReferenceQueue") this.clocks.publishAll();
    return true;
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    const { clocks } = this;
    switch (event.kind) {
      case "acquire":
        return this.acquire(clocks.of(thread), event.target, MONITOR);
      case "release":
        return this.release(clocks.of(thread), event.target, MONITOR);
      case "start":
        return clocks.acquire(clocks.of(event.thread), clocks.release(clocks.of(thread)));
      case "inspect":
        // Any way of finding that a thread has ended is an edge (JLS 17.4.4). `join` and `isAlive` read `eetop`.
        if (!event.thread.isAlive) clocks.acquire(clocks.of(thread), clocks.release(clocks.of(event.thread)));
        return;
      case "initialised":
        // Using a class is no event, so every thread is taken to use it.
        if (hasEffects(event.type)) clocks.publish(clocks.of(thread));
        return;
      default:
    }
  }

  /** Whether `leave` must be told of the method. */
  watchesCallsOf(method: JMethod): boolean {
    return isFence(method) || handsOver(method);
  }

  leave(method: JMethod, thread: JThread): void {
    const isOwnFence = isFence(method) && thread.lastOwnCall?.method === method;
    if (isOwnFence || handsOver(method)) this.clocks.publish(this.clocks.of(thread));
  }

  private acquire(clock: Clock, target: JObject, slot: number): void {
    this.clocks.acquire(clock, this.released.at(target, slot).past);
  }

  private release(clock: Clock, target: JObject, slot: number): void {
    const cell = this.vm.journal.touch(this.released.at(target, slot));
    cell.past = join(cell.past, this.clocks.release(clock));
  }
}

function isFence({ name, owner }: JMethod): boolean {
  return name.endsWith("Fence") && realmOf(owner) === Realm.Handle && FENCE.test(name);
}

/** The JDK's plumbing passes a class value or a shutdown hook to other threads, under locks that are no events. */
function handsOver({ name, owner }: JMethod): boolean {
  if (name === "addShutdownHook") return owner.name === "java/lang/Runtime";
  return (
    name === "computeValue" && owner.ancestors.at(1)?.name === "java/lang/ClassValue" && realmOf(owner) === Realm.Own
  );
}

/** An initialiser that only asks whether assertions are on would do the same in whichever thread came first. */
function hasEffects(type: JClass): boolean {
  const initialiser = type.declaredMethod("<clinit>", "()V");
  if (initialiser === undefined) return false;
  return (
    initialiser.code?.body.instructions.some(
      (instruction) =>
        (instruction.op === "invoke" && instruction.operand.method.name !== "desiredAssertionStatus") ||
        (instruction.op === "putstatic" && instruction.operand.name !== "$assertionsDisabled") ||
        instruction.op === "getstatic" ||
        instruction.op === "new",
    ) ?? true
  );
}
