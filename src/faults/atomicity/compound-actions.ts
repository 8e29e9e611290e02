import type { Analysis } from "../../analysis/analysis.js";
import { leadsToThrow } from "../../analysis/conditions.js";
import { chainOf } from "../../analysis/contexts.js";
import type { Intent } from "../races/intent.js";
import { canReach } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Consequence, Consequences } from "./consequences.js";
import type { Credibility } from "./credibility.js";
import type { Dependence } from "./dependences.js";
import type { ValueFlow } from "./flow.js";
import { isMutableObject } from "./mutability.js";
import type { Violation } from "./stale-values.js";
import { changes, nameOf, type Operation, type SharedState } from "./state.js";
import type { Step } from "./steps.js";
import type { Window, Windows } from "./windows.js";

export interface CompoundAction extends Violation {
  readonly consequence: Consequence;
  /** The source is a `putIfAbsent` whose result is dropped, and the sink a later use of the object that it offered. */
  readonly ignoresResult: boolean;
}

/** A store that gives up ordering for speed pays only where there is one writer, or a lost update is accepted. */
const SINGLE_WRITER_STORE = /^(?:lazySet|setRelease|setOpaque|setPlain)$/;

/** A read-modify-write of one variable, as against a test and an act. */
export function isUpdate({
  source,
  consequence,
  test,
}: Pick<CompoundAction, "source" | "consequence" | "test">): boolean {
  return (
    consequence === "lost-update" &&
    test === undefined &&
    (source.operation.shield === "volatile" || source.operation.shield === "atomic")
  );
}

/** Judges tests and acts on one concurrent or synchronized collection, atomic or volatile. */
export class CompoundActions {
  constructor(
    private readonly analysis: Analysis,
    private readonly state: SharedState,
    private readonly intent: Intent,
    private readonly windows: Windows,
    private readonly consequences: Consequences,
    private readonly credibility: Credibility,
  ) {}

  actionOf(dependence: Dependence, isStrict: boolean): CompoundAction | undefined {
    const { source, sink } = dependence;
    if (
      source.operation.shield === "guard" ||
      source.operation.effect !== "reads" ||
      sink.operation.effect === "compares"
    )
      return undefined;
    if (![source, sink].every((step) => this.isPlain(step)) || this.isCheckedAgain(dependence)) return undefined;
    if (!isStrict && (isDeliberate(dependence) || this.hasOneWriter(dependence))) return undefined;
    const consequence = this.consequences.of(dependence);

    if (
      consequence === undefined ||
      (!isStrict && (consequence === "none" || !this.isShared({ ...dependence, consequence })))
    )
      return undefined;
    const matters = (operation: Operation): boolean => {
      if (operation.part !== source.operation.part || !changes(operation)) return false;
      if (consequence === "gone") return this.consequences.takesAway(operation);
      if (consequence === "both-pass" && operation !== sink.operation && !this.mayPassToo(operation, sink.operation))
        return false;
      return (
        consequence === "lost-update" ||
        consequence === "none" ||
        !this.consequences.takesAway(operation) ||
        operation === sink.operation
      );
    };
    const window = this.windows.between(source, sink, {
      matters,
      isWorst: (operation) => this.consequences.isWorst(dependence, operation),
      admits: (found) => isStrict || this.credibility.admits(dependence, consequence, found),
    });
    if (window === undefined || (!isStrict && !this.isReachedByTwo(source, window))) return undefined;
    return { ...dependence, ...window, consequence, entry: [], ignoresResult: false };
  }

  ignoredPutsIn(flow: ValueFlow, isStrict: boolean): CompoundAction[] {
    const uses = usesOf(flow.body);
    return flow.steps.flatMap((source): CompoundAction | [] => {
      const { instruction: put, operation, method } = source;
      if (operation.instruction !== put || nameOf(operation) !== "putIfAbsent" || uses[put.result].length > 0)
        return [];
      const offered = put.args[2];
      const later = uses[offered]
        .flatMap((use) => (use.op === "phi" ? uses[use.result] : use))
        .find((use) => use.id > put.id && canReach(put, use));
      if (later === undefined || !(isStrict || isMutableObject(this.analysis, method, offered))) return [];
      const window = this.windows.between(source, source, {
        matters: (other) => /^(?:put|compute)/.test(nameOf(other)),
      });
      const sink = { ...source, instruction: later };
      return window
        ? {
            flow,
            source,
            sink,
            release: undefined,
            test: undefined,
            ...window,
            consequence: "two-objects",
            entry: [],
            ignoresResult: true,
          }
        : [];
    });
  }

  /** An atomic array that is read again is changed only by stores that suit a single writer, as in a queue for one consumer. */
  private hasOneWriter({ sink: { operation } }: Dependence): boolean {
    const writes = operation.field && !changes(operation) ? this.state.on(operation.field).filter(changes) : [];
    const inside = writes.filter(({ part }) => part === operation.part);
    return (
      inside.length > 0 &&
      operation.field!.type.endsWith("Array") &&
      inside.every((each) => SINGLE_WRITER_STORE.test(nameOf(each)))
    );
  }

  /** A thread that stores without looking has passed no test, and one that goes the other way has passed another. */
  private mayPassToo(rival: Operation, act: Operation): boolean {
    const { field, shield, method } = rival;
    if (shield === "volatile")
      return (
        !this.consequences.areOpposite(rival, act) && this.analysis.program.usage.readersOf(field!).includes(method)
      );
    if (shield !== "atomic" || field === undefined) return true;
    if (nameOf(rival) === "set") return this.state.on(field).some((each) => each.method === method && !changes(each));
    const [way, otherWay] = [rival, act].map((each) => /(?:in|de)crement/.exec(nameOf(each).toLowerCase())?.[0]);
    return way === undefined || otherWay === undefined || way === otherWay;
  }

  /** A variable may be volatile or atomic for its readers' sake, and have one writer. */
  private isReachedByTwo({ operation: { shield }, place }: Step, { context, intruder }: Window): boolean {
    if ((shield !== "volatile" && shield !== "atomic") || place.isGlobal || intruder.context.origin !== context.origin)
      return true;
    const { hierarchy } = this.analysis.program;
    const [{ method }] = chainOf(context);
    return (
      (context.origin !== "entry" ||
        hierarchy.areRelated(method.owner.name, context.method.owner.name) ||
        this.intent.isWhollyProtected(method.owner)) &&
      this.intent.hasConcurrentClients(context)
    );
  }

  /** The operation itself, or a call of a method that does nothing else. */
  private isPlain({ operation, instruction, onlyIn }: Step): boolean {
    const { program, locksets } = this.analysis;
    if (operation.instruction === instruction) return true;
    const [callee, ...others] = instruction.op === "invoke" && !onlyIn ? program.targets(instruction) : [];
    const doesMore = program
      .instructions(operation.method)
      .some(
        (each) =>
          each !== operation.instruction &&
          (each.op === "putfield" || (each.op === "if" && (changes(operation) || operation.method.returnType !== "Z"))),
      );
    return callee === operation.method && others.length === 0 && !doesMore && !locksets.takesLocks(callee);
  }

  /** A later test of the same thing, under a lock, is the one that decides. */
  private isCheckedAgain({ flow, source, sink, test }: Dependence): boolean {
    const { locksets } = this.analysis;
    const isLater = (other: Step): boolean =>
      other.place === source.place && locksets.mayHold(other).length > locksets.mayHold(source).length;
    return flow
      .testsOf(sink.instruction.block)
      .some((other) => other !== test && flow.sourcesOf(other.args).some(isLater));
  }

  /**
   * A volatile may be there only to hand an object from one thread to the next, and old code uses `Vector` and
   * `Hashtable` as plain collections. Those count only in a class that protects the rest of its state too.
   */
  private isShared(action: Pick<CompoundAction, "source" | "consequence" | "test">): boolean {
    const { operation, place } = action.source;
    const { shield, field } = operation;
    if (field === undefined) return shield !== "synchronized";
    if (place.root.kind === "value" || field.type === "java/util/Properties") return false;
    const isChosen =
      shield === "synchronized"
        ? this.analysis.values.sourcesOf(field).some(({ instruction }) => instruction?.op === "invoke")
        : shield !== "volatile";
    if (field.isStatic || isChosen) return true;
    if (isUpdate(action) && this.analysis.monitoring.isInStatisticsBean(field)) return false;
    return isUpdate(action) ? this.intent.isMostlyProtected(field.owner) : this.intent.isWhollyProtected(field.owner);
  }
}

/** The author has shown that no other writer is expected, or that the test is only a short cut. */
function isDeliberate({ flow, sink, test }: Dependence): boolean {
  const { body } = flow;
  const name = nameOf(sink.operation);
  if (test === undefined) return SINGLE_WRITER_STORE.test(name);
  if (name === "getAndSet" && usesOf(body)[sink.instruction.result]?.length > 0) return true;
  return flow.testsOf(test.block).some(({ args }) => {
    const flag = body.definitions[args[0]];
    return (
      flag?.op === "getstatic" &&
      flag.operand.name === "$assertionsDisabled" &&
      test.block.successors.some(leadsToThrow)
    );
  });
}
