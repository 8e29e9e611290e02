import type { Analysis } from "../../analysis/analysis.js";
import { dominatorsOf, postDominatorsOf } from "../../ir/dominators.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { Field } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Contention } from "./contention.js";
import type { ValueFlow } from "./flow.js";
import type { Flows } from "./flows.js";
import { changes, type Operation, type SharedState } from "./state.js";
import { isProtected, type Step } from "./steps.js";
import type { Window, Windows } from "./windows.js";

/** Two fields that one operation uses in separate monitor blocks, and another thread in one. */
export interface SplitView extends Window {
  readonly first: Step;
  readonly second: Step;
}

/** The fields that one monitor block uses. */
type View = readonly Step[];

const MAX_VIEWS = 24;

/** Sets that all are subsets or supersets of one another. */
export function formChain<Item>(sets: readonly ReadonlySet<Item>[]): boolean {
  const bySize = sets.toSorted((a, b) => a.size - b.size);
  return bySize.every((set, index) => index === 0 || [...bySize[index - 1]].every((item) => set.has(item)));
}

/**
 * View consistency (Artho, chapter 3), with each method for a thread. A method's views are incompatible with another
 * view exactly if two of them each have a field of that view which the other lacks.
 */
export class Views {
  constructor(
    private readonly analysis: Analysis,
    private readonly state: SharedState,
    private readonly flows: Flows,
    private readonly windows: Windows,
    private readonly contention: Contention,
  ) {}

  splitsIn(flow: ValueFlow, isStrict: boolean): SplitView | undefined {
    const views = [...flow.byBlock().values()]
      .map((block) =>
        block.filter(
          (step) =>
            isProtected(step) &&
            step.operation.shield === "guard" &&
            !step.onlyIn &&
            this.isChanging(step.operation.field!),
        ),
      )
      .filter((view) => view.length > 0)
      .slice(0, MAX_VIEWS);
    for (const [index, one] of views.entries()) {
      for (const other of views.slice(index + 1)) {
        const split = this.splitOf(flow, one, other, isStrict);
        if (split) return split;
      }
    }
    return undefined;
  }

  private splitOf(flow: ValueFlow, one: View, other: View, isStrict: boolean): SplitView | undefined {
    const [places, otherPlaces] = [one, other].map((view) => new Set(view.map(({ place }) => place)));
    if (formChain([places, otherPlaces]) || !canReach(one[0].instruction, other[0].instruction)) return undefined;
    // A step that writes tells more than the read before it.
    const writesFirst = (view: View): View =>
      view.toSorted((a, b) => Number(changes(b.operation)) - Number(changes(a.operation)));
    for (const first of writesFirst(one).filter(({ place }) => !otherPlaces.has(place))) {
      for (const second of writesFirst(other).filter(({ place }) => !places.has(place))) {
        if (
          first.lock !== second.lock ||
          first.place.parent !== second.place.parent ||
          first.place.root.kind === "value"
        )
          continue;
        if (!isStrict && !this.isOneAct(flow, first, second)) continue;
        const isWriting = changes(first.operation) || changes(second.operation);
        const sees = (operation: Operation): boolean => {
          const beside = this.viewAround(operation).filter((each) => each.field === second.operation.field);
          if (isStrict || operation.method === flow.method)
            return isStrict && beside.length > 0 && operation.method !== flow.method;
          return (
            changes(operation) !== isWriting &&
            beside.some((each) => changes(each) !== isWriting) &&
            this.isWrittenAsOne(first, second)
          );
        };
        const window = this.windows.between(first, second, {
          matters: sees,
          admits: ({ context, intruder }) => isStrict || this.contention.isLikely(first, context, intruder.context),
        });
        if (window) return { ...window, first, second };
      }
    }
    return undefined;
  }

  /** Both steps always run, and are two halves of one update, or two reads whose values are put together. */
  private isOneAct(flow: ValueFlow, first: Step, second: Step): boolean {
    const { body } = flow;
    const [a, b] = [first.instruction, second.instruction];
    const isCertain =
      dominatorsOf(body).precedes(a, b) &&
      postDominatorsOf(body).postDominates(b.block, a.block) &&
      !first.isConditional &&
      !second.isConditional;
    if (!isCertain || changes(first.operation) !== changes(second.operation)) return false;
    if (this.resetsStatistics(flow)) return false;
    const isBetween = (each: Instruction): boolean =>
      each.id > a.id && each.id < b.id && canReach(a, each) && canReach(each, b);
    // Work between the two holds makes them phases, whose states in between their author has thought of.
    const isWork = (each: Instruction): boolean =>
      each.op === "invoke" &&
      this.analysis.locksets.operationOf(each) === undefined &&
      this.analysis.locksets.mayHold({ method: flow.method, instruction: each }).length === 0 &&
      !/^java\/lang\/(?!Runnable|Thread)/.test(each.operand.method.owner);
    if (changes(first.operation)) return !body.instructions.some((each) => isBetween(each) && isWork(each));
    const isReadOnly = (step: Step): boolean => flow.blockAround(step).every(({ operation }) => !changes(operation));
    return (
      isReadOnly(first) &&
      isReadOnly(second) &&
      flow.method.name !== "toString" &&
      body.instructions.some((use) => {
        const isText =
          use.op === "invokedynamic" ||
          (use.op === "invoke" &&
            /^(?:append|format|trace|debug|info|warn|error|log|print\w*)$/.test(use.operand.method.name));
        const sources = use.op === "phi" || isText ? [] : flow.sourcesOf(use.args);
        return sources.includes(first) && sources.includes(second);
      })
    );
  }

  /** The method only stores constants, and mostly into counts that nothing acts on. */
  private resetsStatistics({ body, steps }: ValueFlow): boolean {
    const stores = steps.filter(({ operation }) => changes(operation) && operation.part === "field");
    const tallies = stores.filter(({ operation: { field } }) => field && this.analysis.monitoring.isTally(field));
    return (
      2 * tallies.length > stores.length &&
      stores.every(
        ({ inputs }) => inputs.length > 0 && inputs.every((input) => body.definitions[input]?.op === "const"),
      )
    );
  }

  /** Some other monitor block sets both, which shows that they belong together. */
  private isWrittenAsOne(first: Step, second: Step): boolean {
    return this.state
      .on(first.operation.field!)
      .some(
        (operation) =>
          changes(operation) &&
          this.viewAround(operation).some((each) => changes(each) && each.field === second.operation.field),
      );
  }

  /** The operations in the same monitor block. A helper that takes no lock is one view, within its callers'. */
  private readonly viewAround = memo((operation: Operation): readonly Operation[] => {
    const flow = this.flows.of(operation.method);
    const step = flow?.steps.find((each) => each.operation === operation);
    if (flow === undefined || step === undefined) return [];
    return (step.hold ? flow.blockAround(step) : flow.steps.filter((each) => !isProtected(each)))
      .filter(({ place }) => place.parent === step.place.parent)
      .map((each) => each.operation);
  });

  private readonly isChanging = memo((field: Field): boolean =>
    this.windows.intrudersOn(field).some(({ operation }) => changes(operation)),
  );
}
