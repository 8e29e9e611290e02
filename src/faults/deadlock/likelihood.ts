import type { Analysis } from "../../analysis/analysis.js";
import { chainOf } from "../../analysis/contexts.js";
import type { Intent } from "../races/intent.js";
import type { Acquisition } from "./acquisitions.js";
import type { Arrival } from "./lock-cycles.js";
import { innermost, type Nesting } from "./nestings.js";

const MAX_DEPTH_OF_PAIR = 6;
const MAX_CHOICES_OF_PAIR = 2;
const COMPARISON = /^(?:equals|compareTo|compare)$/;

/** Locks are known by field or class. This tells the cycles in which they are likely to be the same objects too. */
export class Likelihood {
  constructor(
    private readonly analysis: Analysis,
    private readonly intent: Intent,
    private readonly isStrict: boolean,
  ) {}

  ofCycle(threads: readonly Arrival[]): boolean {
    const nestings = threads.map(({ nesting }) => nesting);
    if (this.isStack(nestings)) return false;
    if (this.isStrict || nestings.length > 2 || nestings.every(({ names }) => names[0].isSingle)) return true;
    const [a, b] = nestings;
    return (
      a.inner.depth + b.inner.depth <= MAX_DEPTH_OF_PAIR &&
      a.inner.choices + b.inner.choices <= MAX_CHOICES_OF_PAIR &&
      !isCallBack(a, threads[1]) &&
      !isCallBack(b, threads[0]) &&
      !needsAlias(a, b) &&
      !needsAlias(b, a)
    );
  }

  /** Two threads may well pass the objects both ways: to compare them, or because their class is made to be shared. */
  ofSwap({ swap, inner, isGuess, site: { method } }: Nesting): boolean {
    if (this.isStrict) return true;
    if (isGuess || inner.choices > 1) return false;
    if (swap?.by !== "parameters" || COMPARISON.test(method.name) || method.isStatic) return true;
    if (swap.first !== 0 && swap.second !== 0) return true;
    const call = inner.instruction;
    const mayBeOtherClass =
      call?.op === "invoke" && inner.choices > 0 && this.analysis.program.targets(call).length > 1;
    return !mayBeOtherClass && (inner.depth === 0 || this.intent.isMostlyProtected(method.owner));
  }

  /** Each further edge is a further chance that two locks of one kind are different objects, so long cycles need these. */
  isFirm({ names, inner, isGuess }: Nesting): boolean {
    return !isGuess && (names.every(({ isSingle }) => isSingle) || inner.depth <= (this.isStrict ? 2 : 1));
  }

  /** Decorators and composites of one type may be stacked in any order, but each stack has one. */
  private isStack(nestings: readonly Nesting[]): boolean {
    const { hierarchy } = this.analysis.program;
    return [...new Set(nestings.map(layerOf))].some(
      (layer) =>
        layer !== undefined &&
        nestings.every(({ site }) =>
          hierarchy.enclosingClasses(site.method.owner).some(({ name }) => hierarchy.isSubtype(name, layer)),
        ),
    );
  }
}

/**
 * The second nesting is the first one's own continuation: one thread goes from A to B and back to A, which is reentry.
 * Such code is written to be called under A, so a cycle needs a sign that some thread starts at B.
 */
function isCallBack(first: Nesting, { nesting: second, context }: Arrival): boolean {
  const { method } = innermost(first.inner);
  if (first.names[0].isSingle || !chainOf(context).some((link) => link.method === method)) return false;
  if (context.origin === "thread" || context.origin === "main") return false;
  const isPlain = [first, second].every(({ inner }) => inner.depth <= 1 && inner.choices === 0);
  return context.origin !== "entry" || !isPlain;
}

/** One nesting takes two locks of one object, and the other goes on to an argument, which would have to be that object. */
function needsAlias(within: Nesting, across: Nesting): boolean {
  const isOwn = ({ path }: Nesting["outer"]): boolean => path.root.kind === "this" && path.length <= 1;
  const { outer, inner, site } = across;
  const isOnArgument =
    inner.below !== undefined && inner.args[0] > 0 && inner.args[0] < site.method.parameterTypes.length;
  const isOneObject = within.inner.depth === 0 && isOwn(within.outer) && isOwn(within.inner.lock);
  return isOneObject && isOwn(outer) && isOnArgument && site.method.owner === within.site.method.owner;
}

/** The type of the first call on another object that may run one of several methods. */
function layerOf({ inner }: Nesting): string | undefined {
  for (let at: Acquisition | undefined = inner; at?.instruction?.op === "invoke"; at = at.below)
    if (at.args[0] !== 0 && at.choices > (at.below?.choices ?? 0)) return at.instruction.operand.method.owner;
  return undefined;
}
