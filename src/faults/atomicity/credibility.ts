import type { Analysis } from "../../analysis/analysis.js";
import { leadsToThrow } from "../../analysis/conditions.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import { clientsHold } from "../races/clients.js";
import { resultsOf } from "./branches.js";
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
 * Picks the compound actions that `recommended` reports. A use of what is gone and a second object are faults in nearly
 * any class. The others are as often right, because there is one writer or the act can be repeated, and need a sign of
 * contention.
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
    if ([context, intruder.context].some((each) => this.contention.isUnused(each))) return false;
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
    const { source, sink, test } = dependence;
    const { locksets, idioms } = this.analysis;
    const { method } = startOf(window.context);
    const setsUp = method.descriptor.startsWith("()") && idioms.isInSetUp({ ...source, method });
    if (setsUp && method === startOf(window.intruder.context).method) return false;
    if (this.contention.mayBeConfined(source, consequence === "two-objects")) return false;
    // Code that takes away only what it has just tested for is as a rule the one consumer, or the one closer.
    if (consequence === "gone")
      return ![source.method, sink.operation.method].includes(window.intruder.operation.method);
    if (!this.contention.isOwnState(source)) return false;
    const { shield } = source.operation;
    if (shield === "volatile" && test === undefined) return this.hasOtherUpdaters(dependence, window);
    if (consequence !== "two-objects") return false;
    // The lock around the making of a variable's object shows that its author expects a second thread there.
    const isVariable = shield === "volatile" || shield === "atomic";
    return !isVariable || locksets.mayHold(sink).length > locksets.mayHold(source).length;
  }

  /** Many methods update the volatile, or another does so under a lock. */
  private hasOtherUpdaters({ source, sink, flow }: Dependence, { context }: Window): boolean {
    if (!this.contention.startsAtHome(source, context) || this.isCalledUnderLock(context)) return false;
    const { accesses, idioms, locksets } = this.analysis;
    const isAlways = flow.testsOf(sink.instruction.block).every(({ block }) => block.successors.some(leadsToThrow));
    const updates = accesses
      .of(source.operation.field!)
      .filter((access) => !access.method.isConstructor && idioms.isUpdate(access));
    const locked = updates.filter((update) => locksets.mayHold(update).length > 0);
    return (
      (isAlways && new Set(updates.map(({ method }) => method)).size >= SEVERAL_UPDATERS) ||
      (locked.length > 0 && locked.length < updates.length)
    );
  }

  private isCalledUnderLock(context: Context): boolean {
    return clientsHold(this.analysis, context, ({ locks }) => locks.length > 0, true);
  }
}
