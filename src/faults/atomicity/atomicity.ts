import type { Analysis } from "../../analysis/analysis.js";
import type { Discipline } from "../../inference/discipline.js";
import type { Intent } from "../races/intent.js";
import type { Instruction } from "../../ir/instruction.js";
import type { JavaClass, Method } from "../../program/declarations.js";
import { lasting, memo } from "../../program/memo.js";
import { type CompoundAction, CompoundActions } from "./compound-actions.js";
import { Consequences } from "./consequences.js";
import { Contention } from "./contention.js";
import { Credibility } from "./credibility.js";
import { type Dependence, dependencesIn } from "./dependences.js";
import type { StaleUse, ValueFlow } from "./flow.js";
import { Flows } from "./flows.js";
import { type Irreducible, Movers } from "./movers.js";
import { isHandedOver, StaleValues, type Violation } from "./stale-values.js";
import { changes, SharedState } from "./state.js";
import { type SplitView, Views } from "./views.js";
import { Windows } from "./windows.js";

export interface Unreduced {
  readonly method: Method;
  readonly irreducible: Irreducible;
}

/** The atomicity analyses of one program. Without `isStrict`, they give only what has a consequence. */
export class Atomicity {
  /** As the papers define them. */
  readonly movers: Movers;
  /** Where retries and leading waits do not count. */
  readonly lenientMovers: Movers;
  readonly flows: Flows;
  private readonly windows: Windows;
  private readonly stale: StaleValues;
  private readonly compound: CompoundActions;
  private readonly views: Views;

  constructor(
    private readonly analysis: Analysis,
    discipline: Discipline,
    intent: Intent,
    private readonly onProgress: (done: number, total: number) => void,
  ) {
    const state = new SharedState(analysis, discipline);
    this.movers = new Movers(analysis, discipline, state, false);
    this.lenientMovers = new Movers(analysis, discipline, state, true);
    this.flows = new Flows(analysis, state);
    this.windows = new Windows(analysis, state, intent);
    const consequences = new Consequences(analysis);
    const contention = new Contention(analysis);
    const credibility = new Credibility(analysis, contention);
    this.stale = new StaleValues(analysis, this.flows, intent, this.windows, consequences, contention);
    this.compound = new CompoundActions(analysis, state, intent, this.windows, consequences, credibility);
    this.views = new Views(analysis, state, this.flows, this.windows, contention);
  }

  /** Values of guarded state that a later hold of the lock acts on. */
  readonly violations = this.inFlows((flow, isStrict): readonly Violation[] =>
    this.dependencesIn(flow).flatMap((dependence) => this.stale.violationOf(dependence, isStrict) ?? []),
  );

  readonly compoundActions = memo((isStrict: boolean): readonly CompoundAction[] => [
    ...this.actions(isStrict),
    ...this.ignoredPuts(isStrict),
  ]);

  readonly splitViews = this.inFlows((flow, isStrict): readonly SplitView[] =>
    [this.views.splitsIn(flow, isStrict) ?? []].flat(),
  );

  private readonly actions = this.inFlows((flow, isStrict) =>
    this.dependencesIn(flow).flatMap((dependence) => this.compound.actionOf(dependence, isStrict) ?? []),
  );

  private readonly ignoredPuts = this.inFlows((flow, isStrict) => this.compound.ignoredPutsIn(flow, isStrict));

  /** Uses of a guarded value outside its monitor block, where some thread can change it meanwhile. */
  staleUses(): StaleUse[] {
    return this.allFlows().flatMap((flow) =>
      flow.findStaleUses().filter(({ source }) => {
        if (source.operation.shield !== "guard" || source.onlyIn || isHandedOver(flow, source)) return false;
        return (
          this.windows.between(
            source,
            { ...source, hold: undefined },
            { matters: (other) => changes(other) && other.part === source.operation.part },
          ) !== undefined
        );
      }),
    );
  }

  /** The methods that are annotated `@Atomic`, or override one that is, and do not reduce. */
  brokenPromises(): Unreduced[] {
    const { hierarchy, dispatch } = this.analysis.program;
    const promised = new Set(hierarchy.inputs.flatMap(this.promisesIn));
    const viaBridges = (method: Method): Method[] => [
      method,
      ...method.owner
        .methodsNamed(method.name)
        .filter((bridge) => bridge.isBridge && this.analysis.program.callsFrom(bridge, method).length > 0),
    ];
    const isPromised = (method: Method): boolean =>
      (method.owner.annotation("Atomic") !== undefined && method.visibility === "public" && !method.isConstructor) ||
      (promised.has(method.name) &&
        viaBridges(method)
          .flatMap((each) => [each, ...dispatch.overridden(each)])
          .some((each) => each.annotation("Atomic")));
    return hierarchy.inputs
      .filter((type) => promised.size > 0 || type.annotation("Atomic"))
      .flatMap((type) => type.methods.filter(({ hasCode, isSynthetic }) => hasCode && !isSynthetic))
      .filter(isPromised)
      .flatMap((method) => this.unreduced(this.lenientMovers, method, undefined));
  }

  /** The names of the methods that are annotated in a class or above it. */
  private readonly promisesIn = lasting((type: JavaClass): readonly string[] =>
    this.analysis.program.hierarchy
      .lineage(type.name)
      .flatMap(({ methods }) => methods.filter((method) => method.annotation("Atomic")).map(({ name }) => name)),
  );

  /** The public methods of classes that use locks, and the synchronized blocks, that do not reduce. */
  irreducibleCode(): Unreduced[] {
    return this.analysis.program.hierarchy.inputs.flatMap(this.irreducibleIn);
  }

  private readonly irreducibleIn = lasting((type: JavaClass): readonly Unreduced[] => {
    const { program, locksets, entrances } = this.analysis;
    const usesLocks = !type.annotation("NotThreadSafe") && type.methods.some((method) => locksets.takesLocks(method));
    return (usesLocks ? type.methods : []).flatMap((method) => {
      if (!method.hasCode || method.isBridge || method.isAccessor || method.isClassInitializer) return [];
      const isOperation =
        !method.isConstructor &&
        !method.isLambdaBody &&
        entrances.of(method).starts.some(({ origin }) => origin === "entry");
      const isRunLoop = method.name === "run" || method.isMain;
      if (!isRunLoop && (isOperation || method.isSynchronized))
        return this.unreduced(this.lenientMovers, method, undefined);
      const blocks = program.usage.withMonitorBlocks.has(method)
        ? program.instructions(method).filter(({ op }) => op === "monitorenter")
        : [];
      return blocks.flatMap((enter) => this.unreduced(this.lenientMovers, method, enter)).slice(0, 1);
    });
  });

  /** Under the locks that all its callers hold. */
  private unreduced(movers: Movers, method: Method, block: Instruction | undefined): Unreduced[] {
    const [first, ...others] = this.analysis.contexts.of(method);
    const held = first?.locks.filter((lock) => others.every(({ locks }) => locks.includes(lock))) ?? [];
    const irreducible = movers.explain(method, held, block);
    return irreducible ? [{ method, irreducible }] : [];
  }

  private readonly allFlows = memo<void, readonly ValueFlow[]>(() =>
    this.flows.candidates().flatMap((method, done, all) => {
      this.onProgress(done, all.length);
      return this.flows.of(method) ?? [];
    }),
  );

  private readonly dependencesIn = memo((flow: ValueFlow): readonly Dependence[] => dependencesIn(this.analysis, flow));

  private inFlows<Item>(
    find: (flow: ValueFlow, isStrict: boolean) => readonly Item[],
  ): (isStrict: boolean) => readonly Item[] {
    const finders = memo((isStrict: boolean) => lasting((flow: ValueFlow) => find(flow, isStrict)));
    return memo((isStrict: boolean) => this.allFlows().flatMap(finders(isStrict)));
  }
}
