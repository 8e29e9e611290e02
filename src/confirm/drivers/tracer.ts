import { isOwnClass } from "../../explore/scope.js";
import type { JClass, JField, JMethod } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access, Listener, Synchronisation } from "../../vm/events.js";
import { isObject, type JObject, type JValue } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Goal } from "./goal.js";

const EXPLICIT_LOCK = /^java\/util\/concurrent\/locks\/Reentrant(?:Lock|ReadWriteLock\$(?:Read|Write)Lock)$/;
const LOCKING = /^(?:lock|lockInterruptibly|unlock)$/;

export interface Read {
  readonly field: JField;
  readonly target: JObject;
  readonly value: JValue;
}

/** What a call did, as far as it tells how to get nearer to a goal. */
export class Trace {
  /** The least of `Goal.distanceOf`. */
  distance = Infinity;
  /** The last read of each field, in their order. */
  readonly reads = new Map<JField, Read>();
  /** By object, the fields that were written. */
  readonly writes = new Map<JObject, Set<JField>>();
  /** The objects whose fields were accessed. */
  readonly touched = new Set<JObject>();
  /** Those among them whose field is the finding's subject. */
  readonly owners = new Set<JObject>();
  /** The receivers at the goal, with null for a static method. */
  readonly receivers = new Set<JObject | null>();
  /** The instructions that accessed a field, and those on the way to the goal. */
  readonly covered = new Set<Step>();
  /** By lock, those that were taken while it was held. */
  readonly nestings = new Map<JObject, Set<JObject>>();
  readonly unanswered: (readonly [stub: JObject, method: JMethod])[] = [];
}

/** Fills a `Trace` in, and notes which classes are initialised. */
export class Tracer implements Listener {
  /** Whether a goal's own method has run. */
  wasAtGoal = false;
  /** How many initialisers are under way. */
  initialisers = 0;
  /** How many of the JDK's have begun. */
  platformClasses = 0;
  /** The classes whose initialisation no other's has caused. */
  readonly initialised: JClass[] = [];
  private trace: Trace | undefined = undefined;
  private goal: Goal | undefined = undefined;
  private readonly held = new Map<JThread, JObject[]>();

  constructor(
    readonly goals: readonly Goal[],
    private readonly subject: JField | undefined,
    /** What `Trace.nestings` is of, if it is wanted. The initialisation of a class holds a lock too (JVMS 5.5). */
    private readonly locks: "objects" | "classes" | undefined,
  ) {}

  aim(trace: Trace | undefined, goal?: Goal): void {
    [this.trace, this.goal, this.initialisers] = [trace, goal, 0];
    this.held.clear();
  }

  watchesAccessesIn({ owner }: JMethod | JField): boolean {
    return isOwnClass(owner) || this.goals.some(({ type }) => type === owner);
  }

  watchesInstructionsOf(method: JMethod): boolean {
    return this.goals.some(({ approach }) => approach.levels.has(method));
  }

  watchesCallsOf({ owner, name }: JMethod): boolean {
    return this.locks === "objects" && EXPLICIT_LOCK.test(owner.name) && LOCKING.test(name);
  }

  execute(step: Step, registers: JValue[]): void {
    const { trace, goal } = this;
    const { method } = step.code;
    if (trace === undefined) this.wasAtGoal ||= this.goals.some(({ methods }) => methods.includes(method));
    if (trace === undefined || goal === undefined) return;
    const distance = goal.distanceOf(step);
    if (distance === Infinity) return;
    trace.covered.add(step);
    trace.distance = Math.min(trace.distance, distance);
    if (distance === 0) trace.receivers.add(!method.isStatic && isObject(registers[0]) ? registers[0] : null);
  }

  access({ kind, target, field, site, value }: Access): void {
    const { trace } = this;
    if (trace === undefined || field === undefined || !this.watchesAccessesIn(site?.code.method ?? field)) return;
    if (field === this.subject) trace.owners.add(target);
    if (this.initialisers > 0) return;
    trace.touched.add(target);
    if (site !== undefined) trace.covered.add(site);
    if (kind !== "read") addTo(trace.writes, target, field);
    else {
      trace.reads.delete(field);
      trace.reads.set(field, { field, target, value });
    }
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    if (event.kind === "initialise" || event.kind === "initialised") {
      const begins = event.kind === "initialise";
      if (begins && this.initialisers === 0) this.initialised.push(event.type);
      if (begins && !isOwnClass(event.type)) this.platformClasses++;
      this.initialisers += begins ? 1 : -1;
      if (this.locks === "classes") this.lock(event.type.statics, begins, thread);
    } else if (this.locks === "objects" && (event.kind === "acquire" || event.kind === "release"))
      this.lock(event.target, event.kind === "acquire", thread);
  }

  enter(method: JMethod, [lock]: readonly JValue[], thread: JThread): void {
    if (!isObject(lock) || !this.watchesCallsOf(method)) return;
    // The two halves of a read-write lock share this.
    this.lock(lock[lock.type.fieldNamed("sync").key] as JObject, method.name !== "unlock", thread);
  }

  private lock(lock: JObject, isTaken: boolean, thread: JThread): void {
    if (this.trace === undefined) return;
    const held = this.held.get(thread) ?? [];
    if (isTaken && !held.includes(lock)) for (const outer of held) addTo(this.trace.nestings, outer, lock);
    this.held.set(thread, isTaken ? [...held, lock] : held.filter((_, index) => index !== held.lastIndexOf(lock)));
  }
}

function addTo<Key, Item>(sets: Map<Key, Set<Item>>, key: Key, item: Item): void {
  sets.set(key, (sets.get(key) ?? new Set<Item>()).add(item));
}
