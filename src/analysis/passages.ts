import { compact } from "../program/compact.js";
import { memo, memoWith } from "../program/memo.js";
import type { Program, Site } from "../program/program.js";
import { sameParts } from "../program/same.js";
import type { Context } from "./contexts.js";
import type { DeclaredGuards } from "./declared-guards.js";
import type { Call } from "./entrances.js";
import { type Escape, type Freshness, isFresh, NEVER_FRESH, TRACKED_PARAMETERS } from "./escape.js";
import type { Lock } from "./lock.js";
import type { Locksets } from "./locksets.js";
import { type Marks, nest, type Orderings } from "./ordering.js";

/** What a call does to any context that it is made in. */
interface Crossing {
  readonly marks: Marks;
  /** By argument. */
  readonly freshness: readonly Freshness[];
}

/** What a call does to any lock that is held around it. */
interface Renaming {
  readonly inCallee: (lock: Lock) => readonly Lock[];
  /** The locks that the caller takes itself. */
  readonly own: readonly Lock[];
  /** The callee is part of the caller's class. */
  readonly isAtHome: boolean;
}

type Held = Pick<Context, "locks" | "near">;
/** Takes a context of the caller into the callee. Undefined if the call cannot happen in it. */
export type Passage = (context: Context) => Context | undefined;

const NOTHING_HELD: Held = { locks: [], near: [] };
const MAX_LOCKS = 8;

/** Carries a context across one call. */
export class Passages {
  constructor(
    private readonly program: Program,
    private readonly locksets: Locksets,
    private readonly escape: Escape,
    private readonly orderings: Orderings,
    private readonly declared: DeclaredGuards,
  ) {}

  locksAt(site: Site, context: Context): readonly Lock[] {
    const lockset = this.locksets.at(site);
    if (lockset === undefined || lockset.held.length + lockset.maybe.length + lockset.dropped.length === 0)
      return context.locks;
    if (context.locks.length + lockset.maybe.length === 0) return lockset.held;
    const inherited = context.locks.filter((lock) => !lockset.dropped.includes(lock));
    return Array.from(new Set(inherited.concat(lockset.held, lockset.maybe)));
  }

  of(call: Call): Passage {
    const crossing = memo<void, Crossing>(() => this.crossingOf(call), sameParts);
    const renaming = memo<void, Renaming>(() => this.renamingOf(call));
    // Contexts that differ in other things share their list of locks, and each list has one `near`.
    const held = memoWith(
      (_: Context["locks"], context: Context) => this.locksInCallee(call, context, renaming),
      sameParts,
    );
    return (context) => {
      const receiver = this.receiverOf(call, context);
      if (receiver === undefined || this.locksets.at(call) === undefined) return undefined;
      const locks = context.locks.length === 0 ? NOTHING_HELD.locks : context.locks;
      return this.through(call, context, receiver, held(locks, context), crossing());
    };
  }

  private through(
    call: Call,
    context: Context,
    receiver: Context["receiver"],
    { locks, near }: Held,
    { marks, freshness }: Crossing,
  ): Context {
    const { callee } = call;
    let fresh = callee.isConstructor ? 1 : 0;
    for (let index = 0; index < freshness.length; index++)
      if (isFresh(freshness[index], context.fresh)) fresh |= 1 << index;
    return {
      method: callee,
      origin: call.manner === "perhaps-later" && context.origin !== "init" ? "unknown" : context.origin,
      locks,
      near,
      fresh,
      marks: nest(context.marks, marks),
      isParallel: context.isParallel || call.manner === "in-parallel",
      receiver,
      caller: { context, call },
      start: context.start ?? context,
      from: undefined,
    };
  }

  private crossingOf(call: Call): Crossing {
    const { kinds } = this.program.body(call.method)!;
    const freshness = call.args
      .slice(0, TRACKED_PARAMETERS)
      .map((value) => (kinds[value] === "ref" ? this.escape.freshness(call, value) : NEVER_FRESH));
    return { freshness, marks: this.orderings.marksAt(call) };
  }

  private locksInCallee(call: Call, context: Context, renaming: () => Renaming): Held {
    const around = this.locksAt(call, context);
    const presumed = this.declared.presumedBy(call.callee);
    if (around.length + call.locks.length + presumed.length === 0) return NOTHING_HELD;
    const all: Lock[] = [];
    const near = [...presumed];
    for (const lock of call.locks.length === 0 ? around : [...around, ...call.locks]) {
      const { inCallee, own, isAtHome } = renaming();
      const isNear = own.includes(lock) || (isAtHome && context.near.includes(lock));
      for (const renamed of inCallee(lock)) {
        if (!all.includes(renamed)) all.push(renamed);
        if (isNear && (isAtHome || (renamed.path.isVisibleToCallers && !renamed.path.isGlobal))) near.push(renamed);
      }
    }
    for (const lock of presumed) if (!all.includes(lock)) all.push(lock);
    const locks = all.slice(-MAX_LOCKS);
    const kept = near.length === 0 ? near : locks.filter((lock) => near.includes(lock));
    return { locks, near: kept.length === locks.length ? locks : compact(kept) };
  }

  private renamingOf(call: Call): Renaming {
    const { aliases, identity } = this.locksets;
    const { method: caller, callee, args } = call;
    const { kinds } = this.program.body(caller)!;
    const bindings = args.flatMap((value, index) =>
      kinds[value] === "ref"
        ? [[aliases.pathOf(caller, value), aliases.roots.parameter(index, callee.isStatic)] as const]
        : [],
    );
    return {
      inCallee: memo((lock: Lock) => identity.inCallee(lock, caller, bindings)),
      own: [...this.locksets.mayHold(call), ...call.locks],
      isAtHome: this.program.hierarchy.isPartOf(callee.owner, caller.owner),
    };
  }

  /** Undefined if no class could take the calls so far and then this one, as when a subclass overrides the first. */
  private receiverOf({ method, callee, args, instruction }: Call, context: Context): Context["receiver"] | undefined {
    const { hierarchy } = this.program;
    if (method.isStatic || callee.isStatic || args[0] !== 0) return { type: callee.owner, first: callee };
    const { type, first } = context.receiver;
    if (hierarchy.isSubtype(type.name, callee.owner.name)) {
      const isVirtual =
        instruction.op === "invoke" && instruction.operand.dispatch !== "special" && callee.visibility !== "private";
      return isVirtual && hierarchy.findMethod(type.name, callee.name, callee.descriptor) !== callee
        ? undefined
        : context.receiver;
    }
    if (!hierarchy.isSubtype(callee.owner.name, type.name))
      return type.isInterface || callee.owner.isInterface ? context.receiver : undefined;
    const isOverridden =
      !first.isConstructor &&
      first.visibility !== "private" &&
      hierarchy.findMethod(callee.owner.name, first.name, first.descriptor) !== first;
    return isOverridden ? undefined : { type: callee.owner, first };
  }
}
