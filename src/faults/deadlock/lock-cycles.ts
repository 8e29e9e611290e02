import type { Analysis } from "../../analysis/analysis.js";
import { chainOf, type Context, startOf } from "../../analysis/contexts.js";
import { isFresh } from "../../analysis/escape.js";
import { isSingleThreaded } from "../../analysis/occurrences.js";
import { AFTER_CLAIM, nest } from "../../analysis/ordering.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Instruction } from "../../ir/instruction.js";
import type { Method } from "../../program/declarations.js";
import { groupBy, indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Acquisitions } from "./acquisitions.js";
import { cyclicComponents, shortestPath } from "./components.js";
import type { Likelihood } from "./likelihood.js";
import type { LockName, LockNames } from "./lock-names.js";
import type { Nesting } from "./nestings.js";

/** A thread that gets to a nesting in one way. */
export interface Arrival {
  readonly nesting: Nesting;
  readonly context: Context;
  /** The locks that it holds while it waits, besides the outer one. */
  readonly held: readonly LockName[];
}

/** Threads that each hold what the one before waits for. A nesting with a swap is a cycle by itself. */
export interface LockCycle {
  readonly threads: readonly Arrival[];
  /** Further places that take two of the locks in one of these orders. */
  readonly others: readonly Nesting[];
}

/** All the nestings between two nodes. */
interface Edge {
  readonly from: string;
  readonly to: string;
  readonly nestings: readonly Nesting[];
}

const MAX_NESTINGS = 24;
const MAX_ARRIVALS = 48;
const MAX_OUTSIDE_CALLERS = 24;
/** The search for cycles of three locks or more may look at each edge this often. */
const STEPS_PER_EDGE = 64;

/** Finds the cycles of the lock graph that threads can really close. */
export class LockCycles {
  constructor(
    private readonly analysis: Analysis,
    private readonly acquisitions: Acquisitions,
    private readonly names: LockNames,
    private readonly likelihood: Likelihood,
    private readonly isStrict: boolean,
  ) {}

  among(all: readonly Nesting[]): LockCycle[] {
    const { isStrict } = this;
    const nestings = all.filter((nesting) => !this.isReentry(nesting, nesting.held)).sort(byCertainty);
    const swaps = nestings.filter((nesting) => nesting.swap && this.likelihood.ofSwap(nesting));
    const edges = groupBy(
      nestings.filter((nesting) => !nesting.swap && (isStrict || !nesting.isGuess)),
      ({ from, to }) => `${from}\0${to}`,
    ).map((group): Edge => ({ from: group[0].from, to: group[0].to, nestings: group.slice(0, MAX_NESTINGS) }));
    const leaving = indexBy(edges, ({ from }) => from);
    const components = cyclicComponents(leaving.keys(), (node) => leaving.get(node)?.map(({ to }) => to) ?? []);
    const cycles = [
      ...groupBy(swaps, ({ names: [outer], site }) => outer.kind || site.method).flatMap(
        (group) => this.swapped(group) ?? [],
      ),
      ...components.flatMap((nodes) => {
        const inside = new Set(nodes);
        const within = nodes.flatMap((node) => leaving.get(node)!.filter(({ to }) => inside.has(to)));
        return this.inComponent(within.filter((edge) => this.arrivalsOn(edge).length > 0));
      }),
    ].filter(({ threads }) => threads.some(({ nesting }) => nesting.site.method.owner.isInput));
    return byCause(cycles);
  }

  private swapped(nestings: readonly Nesting[]): LockCycle | undefined {
    const directions = new Set(nestings.flatMap(({ swap }) => (swap?.by === "ring" ? swap.isForward : [])));
    const canCross = (arrival: Arrival): boolean => {
      const { swap, site } = arrival.nesting;
      // One thread that goes the other way round breaks a ring, and so does a semaphore that keeps one out.
      if (swap?.by === "ring" && (directions.size > 1 || this.analysis.orderings.marksAt(site) & AFTER_CLAIM))
        return false;
      const [outer, inner] = arrival.nesting.names;
      const gates = arrival.held.filter(({ isRead }) => !isRead);
      return (
        gates.length === 0 && !(outer.isRead && inner.isRead) && this.runTogether(arrival.context, arrival.context)
      );
    };
    const [first, ...others] = nestings
      .slice(0, MAX_NESTINGS)
      .flatMap((each) => this.arrivalsAt(each).find(canCross) ?? []);
    return first && { threads: [first], others: others.map(({ nesting }) => nesting) };
  }

  /** Pairs of locks first. A longer cycle is sought only over the edges that are in none yet, so none is told twice. */
  private inComponent(edges: readonly Edge[]): LockCycle[] {
    const byEnds = new Map(edges.map((edge) => [`${edge.from}\0${edge.to}`, edge]));
    const used = new Set<Edge>();
    const cycles: LockCycle[] = [];
    const attempt = (ring: readonly Edge[]): void => {
      const cycle = this.close(ring);
      if (cycle) cycles.push(cycle);
      for (const edge of cycle ? ring : []) used.add(edge);
    };
    for (const edge of edges) {
      const back = edge.from < edge.to ? byEnds.get(`${edge.to}\0${edge.from}`) : undefined;
      if (back) attempt([edge, back]);
    }
    const firm = edges.filter((edge) => !used.has(edge) && edge.nestings.some((each) => this.likelihood.isFirm(each)));
    const leaving = indexBy(firm, ({ from }) => from);
    const budget = { steps: STEPS_PER_EDGE * firm.length };
    for (const edge of firm) {
      const onward = (node: string): Edge[] =>
        (leaving.get(node) ?? []).filter((next) => !used.has(next) && (node !== edge.to || next.to !== edge.from));
      const rest = used.has(edge) ? undefined : shortestPath(edge.to, (node) => node === edge.from, onward, budget);
      if (rest) attempt([edge, ...rest]);
    }
    return cycles;
  }

  /** Chooses a thread for each edge. For each choice on the first, the others take the first that fits. */
  private close(ring: readonly Edge[]): LockCycle | undefined {
    const [start, ...rest] = ring.map((edge) =>
      this.arrivalsOn(edge).filter(({ nesting }) => ring.length === 2 || this.likelihood.isFirm(nesting)),
    );
    for (const first of start) {
      const threads = [first];
      const held = indexBy(first.held, ({ kind }) => kind);
      for (const arrivals of rest) {
        const isLast = threads.length === ring.length - 1;
        const next = arrivals.find(
          (each) =>
            this.waitsFor(threads.at(-1)!, each) &&
            (!isLast || this.waitsFor(each, first)) &&
            (!isLast || this.likelihood.ofCycle([...threads, each])) &&
            !each.held.some((lock) => held.get(lock.kind)?.some((other) => this.exclude(lock, other))) &&
            [first, threads.at(-1)!].every(({ context }) => this.runTogether(context, each.context)),
        );
        if (next === undefined) break;
        threads.push(next);
        for (const lock of next.held) held.set(lock.kind, [lock, ...(held.get(lock.kind)?.slice(0, 8) ?? [])]);
      }
      if (threads.length < ring.length) continue;
      const shown = threads.map(({ nesting }) => nesting);
      const fits = (arrival: Arrival, index: number): boolean =>
        this.waitsFor(threads.at(index - 1)!, arrival) && this.waitsFor(arrival, threads[(index + 1) % ring.length]);
      const others = [start, ...rest].flatMap((arrivals, index) =>
        arrivals.filter((each) => each.nesting !== shown[index] && fits(each, index)).map(({ nesting }) => nesting),
      );
      return { threads, others: [...new Set(others)] };
    }
    return undefined;
  }

  private waitsFor(
    {
      nesting: {
        names: [, wanted],
      },
    }: Arrival,
    {
      nesting: {
        names: [held],
      },
    }: Arrival,
  ): boolean {
    return this.names.mayBeSame(wanted, held) && !(wanted.isRead && held.isRead);
  }

  /** A gate: no two threads can hold these at once. */
  private exclude(a: LockName, b: LockName): boolean {
    return this.names.mayBeSame(a, b) && !(a.isRead && b.isRead);
  }

  private isReentry({ names: [, inner] }: Nesting, held: readonly LockName[]): boolean {
    return held.some((lock) => this.names.mayBeSame(lock, inner));
  }

  private readonly arrivalsOn = memo(({ nestings }: Edge): readonly Arrival[] =>
    nestings.flatMap(this.arrivalsAt).slice(0, MAX_ARRIVALS),
  );

  private readonly arrivalsAt = memo((nesting: Nesting): readonly Arrival[] => {
    const { contexts, locksets } = this.analysis;
    const { method } = nesting.via.at(0) ?? nesting.site;
    const onTheWay = nesting.via.flatMap((call) => this.acquisitions.namesOf(call.method, locksets.mayHold(call)));
    const arrivals = contexts.of(method).flatMap((context) => {
      if (!this.isShared(nesting, context)) return [];
      // What is public only so that the library's other packages can call it has the callers that they are.
      const outside: Context[] = [];
      for (const outer of context.origin === "entry" ? contexts.withOutsideCallers(context) : []) {
        if (this.isShared(nesting, outer)) outside.push(outer);
        if (outside.length === MAX_OUTSIDE_CALLERS) break;
      }
      return (outside.length > 0 ? outside : [context]).map((whole) => ({
        nesting,
        context,
        held: [...nesting.held, ...onTheWay, ...this.heldIn(whole)],
      }));
    });
    const distinct = groupBy(arrivals, ({ context, held }) =>
      [
        context.origin,
        context.origin === "thread" && startOf(context).method.name,
        ...new Set(held.map(({ kind }) => kind)),
      ].join(),
    );
    return distinct
      .map(([first]) => first)
      .filter(({ held }) => !this.isReentry(nesting, held))
      .sort((a, b) => a.held.length - b.held.length);
  });

  /** A lock may lose its class on the way down, where it is passed as an interface. The caller that took it knows. */
  private heldIn(context: Context): LockName[] {
    const { acquisitions, analysis } = this;
    const calls = context.locks.length === 0 ? [] : chainOf(context).flatMap(({ caller }) => caller?.call ?? []);
    return [
      ...acquisitions.namesOf(context.method, context.locks),
      ...calls.flatMap((call) => acquisitions.namesOf(call.method, analysis.locksets.mayHold(call))),
    ];
  }

  /** Another thread can be at the same locks by then. */
  private isShared({ site, via, outer, inner }: Nesting, context: Context): boolean {
    const { constants, orderings, values } = this.analysis;
    if (context.origin === "init" || context.origin === "unknown") return false;
    const call = via.length === 0 ? context.caller?.call : undefined;
    if (call && !this.acquisitions.happensWith(inner, constants.among(call.method, call.args))) return false;
    if (isSingleThreaded({ context, marks: nest(context.marks, orderings.marksAt(via.at(0) ?? site)) })) return false;
    const isUnshared = ({ root, steps }: Nesting["outer"]["path"]): boolean =>
      (root.kind === "this" || root.kind === "parameter") &&
      steps.every(({ field }) => field !== undefined && values.isOwned(field)) &&
      isFresh(1 << root.index, context.fresh);
    return via.length > 0 || !(isUnshared(outer.path) || isUnshared(inner.lock.path));
  }

  private runTogether(first: Context, second: Context): boolean {
    const [a, b] = [startOf(first), startOf(second)];
    if (first.isParallel || second.isParallel || a.origin !== b.origin) return true;
    if (a.origin !== "thread") return a.origin !== "main";
    if (a.method === b.method) return !this.analysis.threads.isSingle(a.method);
    return !this.isJoinedBefore(a, b) && !this.isJoinedBefore(b, a);
  }

  private isJoinedBefore({ from: first }: Context, { from: second }: Context): boolean {
    if (first === undefined || first.method !== second?.method) return false;
    const { program } = this.analysis;
    const dominators = dominatorsOf(program.body(first.method)!);
    return program
      .instructions(first.method)
      .some(
        (join) =>
          join.op === "invoke" &&
          [first.instruction.args[0], first.instruction.result].includes(join.args[0]) &&
          program.models.orderings.get(join.operand.method) === "joins" &&
          dominators.precedes(join, second.instruction),
      );
  }
}

/** One call under a lock may lead to several locks, and so close several cycles. The shortest speaks for them. */
function byCause(cycles: LockCycle[]): LockCycle[] {
  const length = ({ threads }: LockCycle): number =>
    threads.reduce((sum, { nesting }) => sum + 1 + nesting.inner.depth, 0);
  const told = memo<Instruction, Map<Method, Nesting[]>>(() => new Map());
  return cycles
    .sort((a, b) => length(a) - length(b))
    .flatMap(({ threads, others }) => {
      const nestings = threads.map(({ nesting }) => nesting);
      const calls = nestings.flatMap(({ site, inner, via }) =>
        inner.below && via.length === 0 ? { by: told(site.instruction), callee: inner.below.method } : [],
      );
      const earlier = calls.map(({ by, callee }) => by.get(callee)).find(Boolean);
      earlier?.push(...nestings);
      const own = earlier ?? [...others];
      for (const { by, callee } of calls) by.set(callee, own);
      return earlier ? [] : { threads, others: own };
    });
}

function byCertainty(a: Nesting, b: Nesting): number {
  return Number(a.isGuess) - Number(b.isGuess) || a.inner.depth - b.inner.depth;
}
