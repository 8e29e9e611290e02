import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth } from "../../analysis/conditions.js";
import type { Path } from "../../analysis/path.js";
import type { Intent } from "../races/intent.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Field, Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import type { Consequences } from "./consequences.js";
import type { Contention } from "./contention.js";
import type { Dependence } from "./dependences.js";
import type { ValueFlow } from "./flow.js";
import type { Flows } from "./flows.js";
import { changes, nameOf, type Operation } from "./state.js";
import type { Step } from "./steps.js";
import type { Window, Windows } from "./windows.js";

/** A dependence that another thread can break. */
export interface Violation extends Dependence, Window {
  /** The calls from a public method that pass an object of the class which locks, where others may be passed too. */
  readonly entry: readonly Site[];
}

const MAX_ENTRY_DEPTH = 4;

/** The source's monitor block also changed what it read: the value was removed, replaced or claimed. */
export function isHandedOver(flow: ValueFlow, source: Step): boolean {
  return flow
    .stepsWith(source)
    .some(({ place, operation }) => changes(operation) && (place === source.place || source.place.startsWith(place)));
}

/** Picks, among the dependences on guarded state, those where a stale value does harm. */
export class StaleValues {
  constructor(
    private readonly analysis: Analysis,
    private readonly flows: Flows,
    private readonly intent: Intent,
    private readonly windows: Windows,
    private readonly consequences: Consequences,
    private readonly contention: Contention,
  ) {}

  /** Unless `isStrict`, the value must also be about the same state as the step that uses it. */
  violationOf(dependence: Dependence, isStrict: boolean): Violation | undefined {
    const { flow, source, sink, test } = dependence;
    if (source.operation.shield !== "guard" || isHandedOver(flow, source) || this.isRevalidated(dependence))
      return undefined;
    if (!(test ? this.decidesHarm(dependence, isStrict) : feedsHarm(this.analysis, dependence))) return undefined;
    // Two calls that each choose among many fields need not choose the same.
    if (
      !isStrict &&
      source.isConditional &&
      sink.isConditional &&
      source.operation.part === "field" &&
      source.operation.method !== source.method
    )
      return undefined;
    const isSamePlace = source.place === sink.place;
    const isClaim = flow.stepsWith(source).some(({ operation }) => changes(operation));
    if (!isStrict && isClaim && (!isSamePlace || test)) return undefined;
    if (source.place.root !== sink.place.root && !source.place.isGlobal) return undefined;
    const entry = this.entryFor(source, sink);
    if (entry === undefined || !this.isShared(source)) return undefined;
    const matters = (operation: Operation): boolean =>
      changes(operation) &&
      (isStrict || this.upsets(dependence, operation)) &&
      operation.part === source.operation.part &&
      (isSamePlace || isStrict || this.touchesToo(operation, sink.operation.field!));
    const window = this.windows.between(source, sink, {
      matters,
      isWorst: (operation) => this.consequences.isWorst(dependence, operation),
      admits: (found) => isStrict || this.isCredible(dependence, found),
    });
    return window && { ...dependence, ...window, entry };
  }

  /** A large design that lets a lock go between two steps has as a rule one writer, so it takes a sign of contention. */
  private isCredible(dependence: Dependence, { context, intruder }: Window): boolean {
    const { source, sink } = dependence;
    const { contention } = this;
    // A test through an interface may be only a hint, whatever one of its classes does. A read that can fail still counts.
    const call = source.instruction;
    const isThroughInterface =
      dependence.test !== undefined &&
      call.op === "invoke" &&
      call.operand.dispatch === "interface" &&
      !contention.isOwnState(source);
    if (source.onlyIn || sink.onlyIn || isThroughInterface)
      return !changes(sink.operation) || contention.isShown(source, context, intruder.context);
    return contention.isLikely(source, context, intruder.context);
  }

  /** Only a null or a removal fails a second read of what was there, and no undoing spoils an act on what was missing. */
  private upsets(dependence: Dependence, intruder: Operation): boolean {
    const { source, sink, test } = dependence;
    if (this.respectsClaim(dependence, intruder)) return false;
    if (test === undefined || source.place !== sink.place) return true;
    if (sink.operation.part === "field")
      return changes(sink.operation)
        ? !this.consequences.areOpposite(intruder, sink.operation)
        : this.consequences.takesAway(intruder);
    const consequence = this.consequences.of(dependence);
    const takesAway = this.consequences.takesAway(intruder);
    return consequence === "gone" ? takesAway : consequence !== "two-objects" || !takesAway;
  }

  /** The first block raises a busy flag, and the intruder's method looks at that flag. */
  private respectsClaim({ flow, source }: Dependence, intruder: Operation): boolean {
    return flow
      .stepsWith(source)
      .some(
        ({ operation, inputs }) =>
          operation.field?.descriptor === "Z" &&
          changes(operation) &&
          inputs.some((input) => constantTruth(flow.body, input)) &&
          this.analysis.program.usage.readersOf(operation.field).includes(intruder.method),
      );
  }

  /** A test of one field and a change to another are as a rule two matters, unless what is seen can be gone. */
  private decidesHarm(dependence: Dependence, isStrict: boolean): boolean {
    const { source, sink } = dependence;
    if (isInFinally(dependence)) return false;
    if (source.place !== sink.place || source.operation.part !== sink.operation.part)
      return isStrict && changes(sink.operation);
    const consequence = this.consequences.of(dependence);
    return consequence !== undefined && (isStrict || consequence !== "none");
  }

  /** The sink's block looks at the state again before it acts, or compares a generation that was read with the value. */
  private isRevalidated({ flow, source, sink, test: decision }: Dependence): boolean {
    // The test of a wait loop says that it is time to go on, and not that an old value is still right.
    const isAcrossWait = source.hold !== undefined && source.hold === sink.hold && decision === undefined;
    const together = new Set<Path>(flow.stepsWith(source).map(({ place }) => place));
    if (sink.validates.some((place) => together.has(place) || place === sink.place)) return true;
    return flow.validationsOf(sink).some(({ test, fresh }) => {
      const comparesOld = flow.originsOf(test.args).some((origin) => flow.stale(origin, test) !== undefined);
      return comparesOld || (!isAcrossWait && fresh.some(({ place }) => together.has(place) || place === sink.place));
    });
  }

  /** The operation's monitor block uses the other field too, so the two belong together. */
  private touchesToo({ method, instruction }: Operation, other: Field): boolean {
    const flow = this.flows.of(method);
    const step = flow?.steps.find((each) => each.instruction === instruction);
    const block = step?.hold ? flow!.blockAround(step) : (flow?.steps ?? []);
    return block.some(({ operation }) => operation.field === other && changes(operation));
  }

  /** An argument or a local variable is taken to be shared only by code that is concurrent itself. */
  private isShared({ method, place, onlyIn }: Step): boolean {
    if (place.root.kind === "value" || place.steps.some(({ field }) => field === undefined)) return false;
    if (place.isGlobal || onlyIn !== undefined || (place.root.kind === "this" && place.length === 1)) return true;
    return (
      this.intent.isWhollyProtected(method.owner) &&
      (place.root.kind === "this" || this.flows.isConcurrent(method.owner))
    );
  }

  /** Undefined if the steps lock only in some class, and nothing shows the object to be of that class. */
  private entryFor(source: Step, sink: Step): readonly Site[] | undefined {
    const type = source.onlyIn ?? sink.onlyIn;
    if (type === undefined) return [];
    const object = source.lock!.path;
    if (object.kind !== "parameter" || (source.onlyIn && sink.onlyIn && source.onlyIn !== sink.onlyIn))
      return undefined;
    const { program, aliases, entrances } = this.analysis;
    const chains: { method: Method; index: number; calls: Site[] }[] = [
      { method: source.method, index: object.index, calls: [] },
    ];
    for (const { method, index, calls } of chains) {
      const isTyped = program.hierarchy.isSubtype(
        aliases.typeOf(method, aliases.roots.parameter(index, method.isStatic)),
        type.name,
      );
      if (
        isTyped &&
        entrances.isPublic(method) &&
        !method.isBridge &&
        program.hierarchy.areRelated(method.owner.name, type.name) &&
        method.owner !== source.method.owner
      ) {
        if (method.owner === type || !chains.some((other) => other.method.owner === type)) return calls;
      }
      for (const site of calls.length < MAX_ENTRY_DEPTH ? program.callsOf(method) : []) {
        const arg = site.instruction.args.at(index);
        const isPassedOn =
          arg !== undefined &&
          arg < program.body(site.method)!.parameterCount &&
          program.hierarchy.areRelated(site.method.owner.name, source.method.owner.name);
        if (isPassedOn && !chains.some((other) => other.method === site.method))
          chains.push({ method: site.method, index: arg, calls: [site, ...calls] });
      }
    }
    return undefined;
  }
}

/** Both steps are calls, and the second only reads: the method is at fault as a whole, and no one value. */
export function spansCalls({ source, sink, flow }: Violation): boolean {
  return (
    source.hold === undefined &&
    sink.hold === undefined &&
    !flow.blockAround(sink).some(({ operation, lock }) => lock === sink.lock && changes(operation))
  );
}

/** The compiler copies a `finally` block to each way out, one of them a handler, so no test decides whether it runs. */
function isInFinally({ flow, source, sink }: Dependence): boolean {
  const cleanUps = source.instruction.block.handlers.filter(({ type }) => type === undefined);
  return flow.steps.some(
    ({ operation, instruction }) =>
      operation === sink.operation &&
      instruction !== sink.instruction &&
      cleanUps.some(({ block }) => dominatorsOf(flow.body).precedes(block.instructions[0], instruction)),
  );
}

/** The sink stores the value, or uses it as an index or a size. To remove an object that is no longer there is harmless. */
function feedsHarm({ program }: Analysis, { sink: { operation, inputs }, flow: { body } }: Dependence): boolean {
  if (changes(operation))
    return !(nameOf(operation).startsWith("remove") && inputs.every((input) => body.kinds[input] === "ref"));
  return (
    operation.part === "contents" &&
    !program.hierarchy.isSubtype(operation.field!.type, "java/util/Map") &&
    (operation.field!.type.startsWith("[") || inputs.some((input) => body.kinds[input] === "int"))
  );
}
