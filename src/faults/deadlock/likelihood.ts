import type { Analysis } from "../../analysis/analysis.js";
import { chainOf } from "../../analysis/contexts.js";
import type { Intent } from "../races/intent.js";
import type { Acquisition } from "./acquisitions.js";
import type { Arrival } from "./lock-cycles.js";
import type { LockName } from "./lock-names.js";
import { innermost, type Nesting } from "./nestings.js";
import { type ParameterSwap, Symmetry } from "./symmetry.js";

const MAX_DEPTH_OF_PAIR = 6;
const MAX_CHOICES_OF_PAIR = 2;
/** The calls under the outer locks of a cycle, of which one that may run several methods counts twice. */
const MAX_DISTANCE = 3;
const COMPARISON = /^(?:equals|compareTo)$/;

/** Locks are known by field or class. This tells the cycles in which they are likely to be the same objects too. */
export class Likelihood {
  private readonly symmetry: Symmetry;

  constructor(
    private readonly analysis: Analysis,
    private readonly intent: Intent,
    private readonly isStrict: boolean,
  ) {
    this.symmetry = new Symmetry(analysis);
  }

  ofCycle(threads: readonly Arrival[]): boolean {
    const nestings = threads.map(({ nesting }) => nesting);
    if (this.isStack(nestings)) return false;
    if (this.isStrict || nestings.every(({ names }) => names[0].isSingle)) return true;
    if (!this.isInSight(threads) || nestings.some((each) => this.mayBeOneObject(each))) return false;
    if (nestings.length > 2) return true;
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
  ofSwap(nesting: Nesting): boolean {
    const { swap, inner, isGuess } = nesting;
    const { method } = nesting.site;
    if (this.isStrict) return true;
    if (isGuess || inner.choices > 1) return false;
    if (swap?.by !== "parameters" || COMPARISON.test(method.name)) return true;
    if (!this.mayComeEitherWay(nesting, swap)) return false;
    if (method.isStatic || (swap.first !== 0 && swap.second !== 0)) return true;
    const call = inner.instruction;
    const mayBeOtherClass =
      call?.op === "invoke" && inner.choices > 0 && this.analysis.program.targets(call).length > 1;
    return !mayBeOtherClass && (inner.depth === 0 || this.intent.isMostlyProtected(method.owner));
  }

  /**
   * In a larger design, each call between two locks is a chance that some state or role keeps the threads apart. So the
   * calls must be few, unless the threads are shown, or one lock is global and so sure to be the same for all.
   */
  private isInSight(threads: readonly Arrival[]): boolean {
    const { monitoring } = this.analysis;
    const distance = threads.reduce((sum, { nesting: { inner } }) => sum + inner.depth + inner.choices, 0);
    return (
      distance <= MAX_DISTANCE ||
      areMutualMonitors(threads.map(({ nesting }) => nesting)) ||
      threads.some(({ nesting }) => nesting.names.some(({ isSingle }) => isSingle)) ||
      threads.every(({ context }) => context.origin === "thread" || context.origin === "main") ||
      threads.every(({ nesting }) => monitoring.isCompact(nesting.site.method.owner))
    );
  }

  /** One lock is known only by an interface that the other's class implements, so the nesting may be reentry. */
  private mayBeOneObject({ names: [outer, inner] }: Nesting): boolean {
    const { hierarchy } = this.analysis.program;
    const covers = ({ kind }: LockName, other: LockName): boolean =>
      kind !== other.kind && hierarchy.classNamed(kind)?.isInterface === true && hierarchy.isSubtype(other.kind, kind);
    return covers(outer, inner) || covers(inner, outer);
  }

  /** In a larger design the program's own calls tell: arguments that are got in different ways have different roles. */
  private mayComeEitherWay({ site, via, inner }: Nesting, { first, second }: ParameterSwap): boolean {
    const { monitoring, program } = this.analysis;
    const { method } = via.at(0) ?? site;
    if (monitoring.isSelfContained(method.owner)) return true;
    const calls = program.callsOf(method).filter(({ instruction: { args } }) => args.length > Math.max(first, second));
    if (calls.length === 0)
      return (
        inner.depth === 0 || monitoring.isCompact(method.owner) || method.owner.annotation("ThreadSafe") !== undefined
      );
    return (
      calls.every((call) => monitoring.isCompact(call.method.owner)) ||
      calls.some(({ method: caller, instruction: { args } }) => this.symmetry.swapOf(caller, args[first], args[second]))
    );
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

/** Two objects call each other under their own monitors, and one of them goes straight to the other's. */
function areMutualMonitors(nestings: readonly Nesting[]): boolean {
  return (
    nestings.length === 2 &&
    nestings.every(({ outer }) => outer.mode === "monitor" && outer.path.kind === "this") &&
    nestings.some(({ inner }) => inner.depth <= 1)
  );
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
