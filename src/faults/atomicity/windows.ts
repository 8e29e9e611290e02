import type { Analysis } from "../../analysis/analysis.js";
import { chainOf, startOf, type Context } from "../../analysis/contexts.js";
import { isFresh, NEVER_FRESH } from "../../analysis/escape.js";
import type { Lock } from "../../analysis/lock.js";
import { isSingleThreaded } from "../../analysis/occurrences.js";
import {
  AFTER_CLAIM,
  AFTER_OBSERVE,
  areOrdered,
  BEFORE_PUBLISH,
  type Marks,
  nest,
  TESTS_THREAD,
} from "../../analysis/ordering.js";
import { clientsHold } from "../races/clients.js";
import type { Intent } from "../races/intent.js";
import { NO_VALUE, type Value } from "../../ir/instruction.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import type { Operation, SharedState } from "./state.js";
import type { Step } from "./steps.js";

const EVENT = /^on\p{Lu}/u;
const EVENTS_OF_PROTOCOL = 3;

/** An operation in a context. */
export interface Intruder {
  readonly operation: Operation;
  readonly context: Context;
  readonly locks: readonly Lock[];
  readonly marks: Marks;
}

/** Another thread's operation can come between two steps. */
export interface Window {
  readonly context: Context;
  /** Held at both steps, though not by the intruder. */
  readonly locks: readonly Lock[];
  readonly intruder: Intruder;
}

/** Which of other threads' operations on the first step's state count. */
export interface Rivals {
  /** It would do harm between the steps. */
  readonly matters: (operation: Operation) => boolean;
  /** It is the one to tell of. */
  readonly isWorst?: (operation: Operation) => boolean;
  /** Has the last word on a window that nothing closes. */
  readonly admits?: (window: Window) => boolean;
}

/** Finds out whether a second thread can get between two steps of a method. */
export class Windows {
  constructor(
    private readonly analysis: Analysis,
    private readonly state: SharedState,
    private readonly intent: Intent,
  ) {}

  between(first: Step, second: Step, { matters, isWorst = () => false, admits }: Rivals): Window | undefined {
    const { contexts, locksets, program, orderings } = this.analysis;
    if (program.hierarchy.enclosingClasses(first.method.owner).some((type) => type.annotation("NotThreadSafe")))
      return undefined;
    const { field } = first.operation;
    const operations = field ? this.intrudersOn(field) : this.ofOperation(second.operation);
    const rank = ({ operation }: Intruder): number =>
      2 * Number(isWorst(operation)) +
      Number(operation.method !== first.method && operation.method !== first.operation.method);
    const intruders = operations.filter(({ operation }) => matters(operation)).sort((a, b) => rank(b) - rank(a));
    if (intruders.length === 0) return undefined;
    const flow = locksets.flowOf(first.method);
    const takenAt = (site: Site, lock: Lock): unknown =>
      flow?.before(site.instruction)?.holds.find((hold) => hold.lock === lock)?.at;
    const isWaiting = first.hold !== undefined && first.hold === second.hold;
    const across = locksets
      .mayHold(first)
      .filter((lock) => locksets.mayHold(second).includes(lock) && takenAt(first, lock) === takenAt(second, lock));
    const windowIn = (context: Context, isAdmitted?: Rivals["admits"]): Window | undefined => {
      const marks = nest(context.marks, orderings.marksAt(second));
      if (!this.counts(context, marks) || isFresh(this.freshnessOf(first), context.fresh)) return undefined;
      const isOwnLock = (lock: Lock): boolean =>
        first.lock !== undefined && this.analysis.identity.match(first.method, first.lock, lock) !== "distinct";
      if (!isWaiting && context.locks.some(isOwnLock)) return undefined;
      const locks = [...context.locks, ...across].filter(
        (lock) => !(isOwnLock(lock) && (isWaiting || first.hold !== undefined)),
      );
      const intruder = this.intruderFor(
        { context, locks, marks },
        first,
        intruders,
        (each) => isAdmitted?.({ context, locks, intruder: each }) ?? true,
      );
      return intruder && { context, locks, intruder };
    };
    for (const context of contexts.of(first.method)) {
      const window = windowIn(context, admits);
      if (
        window &&
        !clientsHold(
          this.analysis,
          context,
          (outer) => windowIn(outer) === undefined && (outer.locks.length > 0 || undefined),
        )
      )
        return window;
    }
    return undefined;
  }

  readonly intrudersOn = memo((field: Field): readonly Intruder[] => this.state.on(field).flatMap(this.ofOperation));

  private readonly ofOperation = memo((operation: Operation): readonly Intruder[] =>
    this.inContexts(operation, this.analysis.contexts.of(operation.method)),
  );

  private inContexts(operation: Operation, some: readonly Context[]): Intruder[] {
    const { contexts, escape, orderings } = this.analysis;
    const freshness = operation.object === NO_VALUE ? NEVER_FRESH : escape.freshness(operation, operation.object);
    return some.flatMap((context) => {
      const marks = nest(context.marks, orderings.marksAt(operation));
      const isAlone = operation.method.isClassInitializer || isFresh(freshness, context.fresh);
      return isAlone || !this.counts(context, marks)
        ? []
        : { operation, context, marks, locks: contexts.locksAt(operation, context) };
    });
  }

  private counts(context: Context, marks: Marks): boolean {
    const { origin } = context;
    return (
      (origin === "entry" || origin === "thread" || origin === "main") &&
      !isSingleThreaded({ context, marks }) &&
      !(marks & TESTS_THREAD)
    );
  }

  private freshnessOf({ place, method, instruction }: Step): number {
    const { root } = place;
    return place.isGlobal || root.kind === "foreign"
      ? NEVER_FRESH
      : this.analysis.escape.freshness({ method, instruction }, root.index);
  }

  private intruderFor(
    victim: Omit<Intruder, "operation">,
    step: Step,
    intruders: readonly Intruder[],
    isAdmitted: (intruder: Intruder) => boolean,
  ): Intruder | undefined {
    const { identity, program } = this.analysis;
    const classesOf = (locks: readonly Lock[], { method }: Site): Lock[] =>
      locks.map((lock) => identity.foreign(lock, method));
    // The intruder takes the lock of the object in question. Holding that of another such object does not keep it out.
    const mine = classesOf(victim.locks, step).filter(
      (lock) => step.lock === undefined || lock.path !== identity.foreign(step.lock, step.method).path,
    );
    const start = startOf(victim.context);
    const canIntrude = ({ operation, context, locks, marks }: Intruder): boolean => {
      if (startOf(context).method === start.method && !this.runsTwice(victim.context, context, step)) return false;
      if (!step.place.isGlobal && step.operation.shield !== "guard" && this.areEvents(start, startOf(context)))
        return false;
      if (this.isAnotherObject(step, victim.locks, startOf(context))) return false;
      if (marks & victim.marks & AFTER_CLAIM) return false;
      const areBothThis = operation.place.parent?.kind === "this" && step.place.parent?.kind === "this";
      if (areBothThis && !program.hierarchy.areRelated(context.receiver.type.name, victim.context.receiver.type.name))
        return false;
      const isInTask = context.origin === "thread";
      if (
        isInTask !== (start.origin === "thread") &&
        areOrdered({ marks: marks & ~OBSERVING, isInTask }, { marks: victim.marks & ~OBSERVING, isInTask: !isInTask })
      )
        return false;
      const excludes = (a: Lock, b: Lock): boolean =>
        (a.mode !== "read" || b.mode !== "read") && identity.match(step.method, a, b) !== "distinct";
      return !classesOf(locks, operation).some((lock) => mine.some((own) => excludes(own, lock)));
    };
    // A public method whose callers all take the lock that keeps it out is public only by accident.
    const isKeptOut = (intruder: Intruder): boolean =>
      mine.length > 0 &&
      clientsHold(
        this.analysis,
        intruder.context,
        (context) => {
          const [outer] = this.inContexts(intruder.operation, [context]);
          const isOwnMethod = startOf(intruder.context).method.owner === intruder.operation.method.owner;
          return outer ? !canIntrude(outer) : isOwnMethod ? undefined : true;
        },
        true,
      );
    return intruders.find((each) => canIntrude(each) && isAdmitted(each) && !isKeptOut(each));
  }

  /** Two threads can both be in the method where both chains start, and get from there to one object. */
  private runsTwice(victim: Context, intruder: Context, { place, method: home }: Step): boolean {
    const { aliases, program, threads } = this.analysis;
    const [{ method, origin }, second] = chainOf(victim);
    if (intruder.origin !== "entry") {
      // A thread object is run once, so two threads in its `run` have a `this` each.
      const isOwnState = place.parent?.kind === "this" && home.owner === method.owner;
      if (isOwnState && program.hierarchy.isSubtype(method.owner.name, "java/lang/Thread")) return false;
      const hasManyMakers =
        place.isGlobal && !method.isLambdaBody && program.usage.creatorsOf(method.owner.name).length === 0;
      return (
        origin !== "main" &&
        (hasManyMakers || !(threads.isSingle(method) || (!place.isGlobal && threads.isOnePerOwner(method))))
      );
    }
    if (origin !== "entry" || place.isGlobal || second === undefined) return true;
    const { hierarchy } = program;
    if (
      hierarchy.topLevel(method.owner) === hierarchy.topLevel(home.owner) ||
      hierarchy.areRelated(method.owner.name, home.owner.name)
    )
      return true;
    // A client of the class that is not thread-safe itself has one thread, and so has one that is handed the object.
    const isKept = (value: Value): boolean => {
      const path = aliases.pathOf(method, value);
      return (
        path.root.kind !== "parameter" &&
        (path.root.kind !== "value" || this.analysis.origins.containerOf(method, path.root.index) !== undefined)
      );
    };
    return this.intent.isWhollyProtected(method.owner) && second.caller!.call.args.slice(0, 1).every(isKept);
  }

  /** The callbacks of one protocol come one at a time. Their fields are volatile because the thread may change. */
  private areEvents(a: Context, b: Context): boolean {
    const { hierarchy } = this.analysis.program;
    return (
      [a, b].every(({ method, origin }) => origin === "entry" && EVENT.test(method.name)) &&
      hierarchy.areRelated(a.method.owner.name, b.method.owner.name) &&
      this.eventsOf(a.method.owner) >= EVENTS_OF_PROTOCOL
    );
  }

  private readonly eventsOf = memo((type: JavaClass): number => {
    const methods = this.analysis.program.hierarchy.lineage(type.name).flatMap(({ methods }) => methods);
    return new Set(methods.flatMap(({ name }) => (EVENT.test(name) ? name : []))).size;
  });

  /** The intruder starts in a constructor, or at an object that is not the one which the step's class keeps to itself. */
  private isAnotherObject({ place, method }: Step, held: readonly Lock[], start: Context): boolean {
    const { values, program } = this.analysis;
    if (start.origin !== "entry") return false;
    if (place.parent?.kind === "this") return start.method.isConstructor && start.method.owner === method.owner;
    const holder = place.parent?.field;
    return (
      held.length > 0 &&
      holder?.visibility === "private" &&
      values.isOwned(holder) &&
      program.hierarchy.topLevel(start.method.owner) !== program.hierarchy.topLevel(holder.owner)
    );
  }
}

/** To read a volatile or an atomic orders nothing here: those are the very steps in question. */
const OBSERVING = AFTER_OBSERVE | BEFORE_PUBLISH;
