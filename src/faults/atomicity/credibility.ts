import type { Analysis } from "../../analysis/analysis.js";
import { leadsToThrow } from "../../analysis/conditions.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import { clientsHold } from "../races/clients.js";
import { doesMore, isOutcomeTold, resultsOf, worksFirst } from "./branches.js";
import type { Consequence } from "./consequences.js";
import type { Contention } from "./contention.js";
import type { Dependence } from "./dependences.js";
import { nameOf, type Operation } from "./state.js";
import type { Window } from "./windows.js";

const DESERIALISES = /^read(?:Fields|External)$/;
const STARTS_OR_STOPS = /^(?:do)?(?:start|stop)$/i;
/** One thread at a time drives each of these, so an entry that is kept under one has one user. */
const CONVERSATION = /(?:Transaction|Xid|Session|Thread)$/;
const SEVERAL_UPDATERS = 3;

/**
 * Picks the compound actions that `recommended` reports. Some shapes are faults in nearly any class that has them. The
 * others are as often right, because there is one writer or the act can be repeated, and need a sign of contention.
 */
export class Credibility {
  constructor(
    private readonly analysis: Analysis,
    private readonly contention: Contention,
  ) {}

  admits(dependence: Dependence, consequence: Consequence, window: Window): boolean {
    const { source } = dependence;
    const { context, intruder } = window;
    if ([source.operation, intruder.operation].some((each) => this.isThreadLocal(each))) return false;
    const hasProtocol =
      this.isExcusedFromLock(dependence, window) ||
      this.hasOneCaller(dependence, window) ||
      this.contention.mayShareThread(context, intruder.context);
    if (hasProtocol) return this.contention.isShown(source, context, intruder.context);
    return (
      this.isTelling(dependence, consequence, window) || this.contention.isLikely(source, context, intruder.context)
    );
  }

  /** The object is what a getter takes out of a `ThreadLocal`, or has just put there. */
  private isThreadLocal({ method, object }: Operation): boolean {
    const { program } = this.analysis;
    const getter = program.body(method)!.definitions[object];
    const targets = getter?.op === "invoke" ? program.targets(getter) : [];
    const body = targets.length === 1 ? program.body(targets[0]) : undefined;
    return (
      body !== undefined &&
      resultsOf(body).some((value) => {
        const call = body.definitions[value];
        return call?.op === "invoke" && program.hierarchy.isSubtype(call.operand.method.owner, "java/lang/ThreadLocal");
      })
    );
  }

  /** One side locks, and the other need not: it sets the object up, or the program calls it only under a lock. */
  private isExcusedFromLock({ source }: Dependence, { context, locks, intruder }: Window): boolean {
    const { accesses, locksets, idioms } = this.analysis;
    if (locks.length > 0 && intruder.locks.length > 0) return false;
    const unlocked = locks.length > 0 ? intruder.context : context;
    const { method } = startOf(unlocked);
    const { field } = source.operation;
    const isOneLocked = locks.length + intruder.locks.length > 0;
    if (isOneLocked && (idioms.isInSetUp({ ...source, method }) || DESERIALISES.test(method.name))) return true;
    const hasLockedWriter =
      isOneLocked ||
      (field !== undefined && accesses.of(field).some((each) => each.isWrite && locksets.mayHold(each).length > 0));
    return hasLockedWriter && this.isCalledUnderLock(unlocked);
  }

  /** A method that meets only itself has one caller if it starts or stops a service, or if the key is the caller's. */
  private hasOneCaller({ source, sink }: Dependence, { context, intruder }: Window): boolean {
    const ours = startOf(context).method;
    if (ours !== startOf(intruder.context).method) return false;
    const { shield, field } = source.operation;
    if (shield === "volatile") return field!.descriptor.length > 1 && STARTS_OR_STOPS.test(ours.name);
    const { aliases } = this.analysis;
    return (
      nameOf(sink.operation) === "put" &&
      sink.inputs.length > 1 &&
      CONVERSATION.test(aliases.typeOf(sink.method, aliases.pathOf(sink.method, sink.inputs[0])))
    );
  }

  private isTelling(dependence: Dependence, consequence: Consequence, window: Window): boolean {
    const { source, sink, test, flow } = dependence;
    const { locksets, idioms } = this.analysis;
    const { method } = startOf(window.context);
    const setsUp = method.descriptor.startsWith("()") && idioms.isInSetUp({ ...source, method });
    if (setsUp && method === startOf(window.intruder.context).method) return false;
    // Code that takes away only what it has just tested for is as a rule the one consumer, or the one closer.
    if (consequence === "gone")
      return ![source.method, sink.operation.method].includes(window.intruder.operation.method);
    if (!this.contention.isOwnState(source)) return false;
    const { shield } = source.operation;
    if (shield === "volatile" || shield === "atomic") {
      if (test === undefined) return this.isTellingUpdate(dependence, window);
      // The lock around the act shows that its author expects a second thread there.
      if (consequence === "two-objects") return locksets.mayHold(sink).length > locksets.mayHold(source).length;
      return consequence === "both-pass" && sink.operation.effect === "updates";
    }
    if (consequence !== "both-pass" || /^(?:size|remainingCapacity)$/.test(nameOf(source.operation))) return true;
    // An entry that is made after the work only records it, and one that is made before claims it.
    return !worksFirst(dependence, test!) && (isOutcomeTold(flow.body, test!, sink) || doesMore(dependence, test!));
  }

  private isTellingUpdate({ source, sink, flow }: Dependence, { context }: Window): boolean {
    const { field, shield } = source.operation;
    if (!this.contention.startsAtHome(source, context) || this.isCalledUnderLock(context)) return false;
    const isAlways = flow.testsOf(sink.instruction.block).every(({ block }) => block.successors.some(leadsToThrow));
    const isCopy = flow.body.kinds[source.instruction.result] === "ref";
    if (isCopy) return isAlways || context.caller === undefined;
    if (field === undefined || (shield === "volatile" && this.hasOtherUpdaters(field, isAlways))) return true;
    const { method, origin } = startOf(context);
    const isOperation = origin === "entry" && !this.analysis.program.models.taskMethods.has(method.name);
    const sum = flow.body.definitions[sink.inputs.at(-1)!];
    const isCount = sum?.op === "binary" && (sum.operand === "add" || sum.operand === "sub");
    return isOperation && isAlways && isCount && (field.isStatic || this.expectsWriters(field.owner));
  }

  /** Many methods update it, or another does so under a lock. */
  private hasOtherUpdaters(field: Field, isAlways: boolean): boolean {
    const { accesses, idioms, locksets } = this.analysis;
    const updates = accesses.of(field).filter((access) => !access.method.isConstructor && idioms.isUpdate(access));
    const locked = updates.filter((update) => locksets.mayHold(update).length > 0);
    return (
      (isAlways && new Set(updates.map(({ method }) => method)).size >= SEVERAL_UPDATERS) ||
      (locked.length > 0 && locked.length < updates.length)
    );
  }

  /** It has a means of keeping writers apart, which a volatile is not. */
  private expectsWriters({ fields, methods }: JavaClass): boolean {
    return (
      fields.some(({ type }) => type.startsWith("java/util/concurrent/")) ||
      methods.some((method) => this.analysis.locksets.takesLocks(method))
    );
  }

  private isCalledUnderLock(context: Context): boolean {
    return clientsHold(this.analysis, context, ({ locks }) => locks.length > 0, true);
  }
}
