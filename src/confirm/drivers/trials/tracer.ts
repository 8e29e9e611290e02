import { isOwnClass } from "../../../explore/scope.js";
import type { JClass, JField, JMethod } from "../../../vm/classes/runtime-class.js";
import type { Step } from "../../../vm/engine/step.js";
import type { Access, Listener, Synchronisation } from "../../../vm/events.js";

import { isObject, type JObject, type JValue } from "../../../vm/heap/values.js";
import type { JThread } from "../../../vm/threads/thread.js";
import type { Vm } from "../../../vm/vm.js";
import { COMPARING, type Comparison, fails } from "./comparisons.js";
import type { Goal } from "./goal.js";
import { Library } from "../library/library.js";
import type { Read, Trace } from "./trace.js";

const DECIDING_READS = 5;
const MAX_COMPARISONS = 60;

const EXPLICIT_LOCK = /^java\/util\/concurrent\/locks\/Reentrant(?:Lock|ReadWriteLock\$(?:Read|Write)Lock)$/;
const LOCKING = /^(?:lock|lockInterruptibly|unlock)$/;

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
  /** Since `aim`: how many accesses were watched outside initialisers, and where. */
  accesses = 0;
  readonly sites = new Set<Step>();
  /** The tests of strings that have given false. */
  comparisons: Comparison[] = [];
  private recent: Read[] = [];
  private trace: Trace | undefined = undefined;
  private goal: Goal | undefined = undefined;
  private readonly held = new Map<JThread, JObject[]>();

  constructor(
    private readonly vm: Vm,
    readonly goals: readonly Goal[],
    private readonly subject: JField | undefined,
    /** What `Trace.nestings` is of, if it is wanted. The initialisation of a class holds a lock too (JVMS 5.5). */
    private readonly locks: "objects" | "classes" | undefined,
  ) {}

  aim(trace: Trace | undefined, goal?: Goal): void {
    [this.trace, this.goal, this.initialisers] = [trace, goal, 0];
    [this.accesses, this.recent, this.comparisons] = [0, [], trace?.comparisons ?? []];
    this.sites.clear();
    this.held.clear();
  }

  watchesAccessesIn({ owner }: JMethod | JField): boolean {
    return isOwnClass(owner) || this.goals.some(({ type }) => type === owner);
  }

  watchesInstructionsOf(method: JMethod): boolean {
    return this.goals.some(({ approach }) => approach.levels.has(method));
  }

  watchesCallsOf({ owner, name }: JMethod): boolean {
    if (owner.name === "java/lang/String") return COMPARING.test(name);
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
    // The VM shows no read of a static final field.
    const field =
      step.instruction?.op === "getstatic" ? this.vm.part(Library).fieldOf(step.instruction.operand) : undefined;
    if (field?.isFinal) this.note(trace, "read", field.owner.statics, field, field.owner.statics[field.key]);
    if (distance < trace.distance) [trace.distance, trace.deciding] = [distance, this.recent.toReversed()];
    if (distance === trace.distance && isComparing(step)) trace.compared = [registers[step.a], registers[step.b]];
    if (distance === 0) trace.receivers.add(!method.isStatic && isObject(registers[0]) ? registers[0] : null);
  }

  access({ kind, target, field, site, value }: Access): void {
    const { trace } = this;
    if (this.initialisers === 0) this.accesses++;
    if (site !== undefined) this.sites.add(site);
    if (trace === undefined || field === undefined || !this.watchesAccessesIn(site?.code.method ?? field)) return;
    if (site !== undefined && this.initialisers === 0) trace.covered.add(site);
    this.note(trace, kind, target, field, value);
  }

  private note(trace: Trace, kind: Access["kind"], target: JObject, field: JField, value: JValue): void {
    if (field === this.subject) trace.owners.add(target);
    if (this.initialisers > 0) return;
    trace.touched.add(target);
    if (kind !== "read") addTo(trace.writes, target, field);
    else {
      const read = { field, target, value };
      trace.reads.delete(field);
      trace.reads.set(field, read);
      if (this.recent.push(read) > DECIDING_READS) this.recent.shift();
    }
  }

  synchronise(event: Synchronisation, thread: JThread): void {
    if (event.kind === "initialise" || event.kind === "initialised") {
      const begins = event.kind === "initialise";
      if (begins && this.initialisers === 0) this.initialised.push(event.type);
      if (begins && !isOwnClass(event.type)) this.platformClasses++;
      this.initialisers += begins ? 1 : -1;
      if (this.locks === "classes" && isOwnClass(event.type)) this.lock(event.type.statics, begins, thread);
    } else if (
      this.locks === "objects" &&
      this.initialisers === 0 &&
      (event.kind === "acquire" || event.kind === "release")
    )
      this.lock(event.target, event.kind === "acquire", thread);
  }

  enter(method: JMethod, [self, other]: readonly JValue[], thread: JThread): void {
    const {
      trace,
      vm: { strings },
    } = this;
    if (!isObject(self)) return;
    // The two halves of a read-write lock share `sync`.
    if (!COMPARING.test(method.name))
      return this.lock(self[self.type.fieldNamed("sync").key] as JObject, method.name !== "unlock", thread);
    const isOwn = thread.lastCall !== undefined && thread.lastCall === thread.lastOwnCall && this.initialisers === 0;
    if (!isOwn || !isObject(other) || other.type !== self.type || this.comparisons.length >= MAX_COMPARISONS) return;
    const comparison = { method: method.name, text: strings.textOf(self), other: strings.textOf(other) };
    if (fails(comparison)) this.comparisons.push(comparison);
    else if (trace !== undefined) trace.matches++;
  }

  private lock(lock: JObject, isTaken: boolean, thread: JThread): void {
    if (this.trace === undefined) return;
    const held = this.held.get(thread) ?? [];
    this.trace.locks.add(lock);
    if (isTaken && !held.includes(lock)) for (const outer of held) addTo(this.trace.nestings, outer, lock);
    this.held.set(thread, isTaken ? [...held, lock] : held.filter((_, index) => index !== held.lastIndexOf(lock)));
  }
}

function isComparing({ instruction, code }: Step): boolean {
  if (instruction?.op !== "if") return instruction?.op === "compare";
  return code.body.definitions[instruction.args[0]]?.op !== "compare";
}

function addTo<Key, Item>(sets: Map<Key, Set<Item>>, key: Key, item: Item): void {
  sets.set(key, (sets.get(key) ?? new Set<Item>()).add(item));
}
