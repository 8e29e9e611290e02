import { compact } from "../program/compact.js";
import type { JavaClass, Method } from "../program/declarations.js";
import { input, lasting } from "../program/memo.js";
import type { Program, Site } from "../program/program.js";
import { batchMemo, Ledger } from "../program/state.js";
import type { DeclaredGuards } from "./declared-guards.js";
import type { Call, EntranceFinder, Origin, Start } from "./entrances.js";
import type { Escape } from "./escape.js";
import type { Lock } from "./lock.js";
import type { Locksets } from "./locksets.js";
import type { Marks, Orderings } from "./ordering.js";
import { type Passage, Passages } from "./passages.js";

/** One way in which a method is reached, and what its callers have done by then. */
export interface Context {
  readonly method: Method;
  readonly origin: Origin;
  /** In this method's terms. */
  readonly locks: readonly Lock[];
  /** Those of them that were taken for this code's sake: by its own class or one that it is part of, or on its arguments. */
  readonly near: readonly Lock[];
  /** The parameters that have not escaped, one bit each. */
  readonly fresh: number;
  readonly marks: Marks;
  /** Several threads run it at once while the thread that holds `locks` waits. */
  readonly isParallel: boolean;
  /** The class that the callers have shown `this` to have, and the first method that they called on it. */
  readonly receiver: { readonly type: JavaClass; readonly first: Method };
  readonly caller: { readonly context: Context; readonly call: Call } | undefined;
  /** The first context of the chain. Absent if this is it. */
  readonly start: Context | undefined;
  /** For the first method of a chain: where its object was handed out. */
  readonly from: Site | undefined;
}

/** Up to this many contexts of a method are all kept. Past it, only those that hold less than the others. */
const KEPT_CONTEXTS = 8;
const MAX_CONTEXTS = 20;

/** Propagates locks from callers to callees, on demand: asking for one method visits only the methods above it. */
export class Contexts {
  private readonly passages: Passages;

  constructor(
    private readonly program: Program,
    locksets: Locksets,
    private readonly entrances: EntranceFinder,
    escape: Escape,
    orderings: Orderings,
    private readonly declared: DeclaredGuards,
  ) {
    this.passages = new Passages(program, locksets, escape, orderings, declared);
  }

  readonly of = batchMemo<Method, readonly Context[]>((goal, known) => this.solve(goal, known));

  /** The locks that may be held at a site: its method's own, and those of the callers that it has not released. */
  locksAt(site: Site, context: Context): readonly Lock[] {
    return this.passages.locksAt(site, context);
  }

  /** The contexts in which a call is made on an object that may be shared, each with the locks around the callee. */
  ofCall(call: Call | Start, callee: Method): { context: Context; locks: readonly Lock[] }[] {
    if (!("callee" in call)) return [{ context: this.start(callee, call.origin, call.from), locks: [] }];
    const through = this.passages.of(call);
    return this.of(call.method).flatMap((context) => {
      const inner = through(context);
      const isAlone = inner === undefined || inner.origin === "init" || (!callee.isStatic && (inner.fresh & 1) === 1);
      return isAlone
        ? []
        : { context: { ...context, origin: inner.origin }, locks: [...this.locksAt(call, context), ...call.locks] };
    });
  }

  /** The same chain of calls, with each caller that other classes give its first method, in the contexts that `counts`. */
  *withOutsideCallers(
    context: Context,
    includesOwnClass = false,
    counts?: (outer: Context) => boolean,
  ): Generator<Context> {
    let rest: readonly Passage[] | undefined;
    for (const call of this.entrances.outsideCalls(startOf(context).method, includesOwnClass)) {
      rest ??= chainOf(context)
        .slice(1)
        .map((link) => this.passages.of(link.caller!.call));
      const first = this.passages.of(call);
      for (const outer of this.of(call.method)) {
        if (counts?.(outer) === false) continue;
        const whole = rest.reduce((above, through) => above && through(above), first(outer));
        if (whole) yield whole;
      }
    }
  }

  private solve(
    goal: Method,
    known: (method: Method) => readonly Context[] | undefined,
  ): Map<Method, readonly Context[]> {
    const found = new Map<Method, Context[]>();
    const callsFrom = new Map<Method, { call: Call; through: Passage | undefined; into: Context[] }[]>();
    const methods = new Set([goal]);
    for (const method of methods) {
      const { starts, calls } = this.entrances.of(method);
      const into: Context[] = [];
      found.set(method, into);
      for (const start of starts) add(this.startedBy(method)(start), into);
      for (const call of calls) {
        const edge = { call, through: undefined, into };
        const others = callsFrom.get(call.method);
        if (others) others.push(edge);
        else {
          callsFrom.set(call.method, [edge]);
          if (known(call.method) === undefined) methods.add(call.method);
        }
      }
    }
    // Breadth first, so that each context has the shortest chain of calls.
    const queue = [...callsFrom.keys()].flatMap((caller) => found.get(caller) ?? known(caller)!);
    for (const context of queue) {
      for (const edge of callsFrom.get(context.method) ?? []) {
        if (edge.into.length >= MAX_CONTEXTS) continue;
        const next = (edge.through ??= this.continuedBy(edge.call))(context);
        if (next && add(next, edge.into)) queue.push(next);
      }
    }
    return new Map(Array.from(found, ([method, contexts]) => [method, compact(contexts)]));
  }

  /** These two give a context that has not changed as the same object, so that what follows from it stands. */
  private readonly startedBy = lasting((method: Method) =>
    lasting(({ origin, from }: Start) => this.start(method, origin, from)),
  );

  private readonly continuedBy = lasting((call: Call) => lasting(this.passages.of(call)));

  private start(method: Method, origin: Origin, from: Site | undefined): Context {
    const fresh = this.program.models.runsAlone(method) ? 1 : 0;
    const receiver = { type: method.owner, first: method };
    return {
      method,
      origin,
      locks: this.declared.presumedBy(method),
      near: this.declared.presumedBy(method),
      fresh,
      marks: 0,
      isParallel: false,
      receiver,
      caller: undefined,
      start: undefined,
      from,
    };
  }
}

/** From the first method of the chain to this one. */
export function chainOf(context: Context): Context[] {
  const chain: Context[] = [];
  for (let at: Context | undefined = context; at !== undefined; at = at.caller?.context) chain.push(at);
  return chain.reverse();
}

export function startOf(context: Context): Context {
  return context.start ?? context;
}

/** A fact that each context derives from its caller's. It is computed once for each, however many chains share it. */
export function alongChain<Fact>(
  step: (context: Context, above: Fact | undefined) => Fact,
): (context: Context) => Fact {
  const known = new Ledger<Context, Fact>();
  return input((context) => {
    const pending: Context[] = [];
    let at: Context | undefined = context;
    for (; at !== undefined && !known.has(at); at = at.caller?.context) pending.push(at);
    let fact = at && known.get(at);
    for (const link of pending.reverse()) known.set(link, (fact = step(link, fact)));
    return fact as Fact;
  });
}

function add(context: Context, contexts: Context[]): boolean {
  if (contexts.length >= MAX_CONTEXTS) return false;
  for (const other of contexts)
    if (covers(other, context) && (contexts.length >= KEPT_CONTEXTS || covers(context, other))) return false;
  contexts.push(context);
  return true;
}

/** Whatever is unsafe in `b` is unsafe in `a` too. */
function covers(a: Context, b: Context): boolean {
  return (
    a.origin === b.origin &&
    (a.origin !== "thread" || startOf(a).method === startOf(b).method) &&
    a.isParallel === b.isParallel &&
    (a.fresh & ~b.fresh) === 0 &&
    (a.marks & ~b.marks) === 0 &&
    a.receiver.type === b.receiver.type &&
    (a.locks === b.locks || a.locks.every((lock) => b.locks.includes(lock)))
  );
}
