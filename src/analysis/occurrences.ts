import type { Field } from "../program/declarations.js";
import type { Access, Accesses } from "./accesses.js";
import { type Context, type Contexts, startOf } from "./contexts.js";
import { type Escape, type Freshness, isFresh, NEVER_FRESH } from "./escape.js";
import type { Lock } from "./lock.js";
import type { Locksets } from "./locksets.js";
import { memo } from "../program/memo.js";
import { AFTER_SPAWN, type Marks, nest, type Ordered, type Orderings } from "./ordering.js";

/** An access in one of its method's contexts, at a time when another thread may have the object too. */
export interface Occurrence extends Ordered {
  readonly access: Access;
  readonly context: Context;
  /** The locks that may be held, in the terms of the access's method. */
  readonly locks: readonly Lock[];
}

const NONE: readonly never[] = [];

export class Occurrences {
  constructor(
    private readonly accesses: Accesses,
    private readonly contexts: Contexts,
    private readonly locksets: Locksets,
    private readonly escape: Escape,
    private readonly orderings: Orderings,
  ) {}

  readonly of = memo((field: Field): readonly Occurrence[] =>
    this.accesses.of(field).flatMap((access) => this.ofAccess(access)),
  );

  readonly ofAccess = memo((access: Access): readonly Occurrence[] => {
    if (access.method.isClassInitializer) return NONE;
    const freshness = this.freshnessOf(access);
    // What is on an object of the method's own needs no callers to tell.
    if (isFresh(freshness, 0) || this.locksets.at(access) === undefined) return NONE;
    const shared = this.contexts.of(access.method).filter((context) => isShared(access, freshness, context));
    if (shared.length === 0) return NONE;
    const marks = this.orderings.marksAt(access);
    return shared.map((context) => this.occurrence(access, marks, context));
  });

  /** Undefined if no other thread can have the object yet. */
  in(access: Access, context: Context): Occurrence | undefined {
    return isShared(access, this.freshness(access), context)
      ? this.occurrence(access, this.marksAt(access), context)
      : undefined;
  }

  private occurrence(access: Access, own: Marks, context: Context): Occurrence {
    const marks = nest(context.marks, own);
    // The locks of a thread that waits for a parallel stream do not keep its workers from each other.
    const locks =
      context.isParallel && access.isWrite ? this.locksets.mayHold(access) : this.contexts.locksAt(access, context);
    return { access, context, locks, marks, isInTask: context.origin === "thread" };
  }

  private readonly marksAt = memo((access: Access) => this.orderings.marksAt(access));

  private readonly freshness = memo((access: Access) => this.freshnessOf(access));

  private freshnessOf(access: Access): Freshness {
    return access.field.isStatic ? NEVER_FRESH : this.escape.freshness(access, access.object);
  }
}

function isShared(access: Access, freshness: Freshness, context: Context): boolean {
  return context.origin !== "init" && !isFresh(freshness, context.fresh) && !isUnderConstruction(access, context);
}

/** `main` runs it before it starts a thread, or after it has waited for them. */
export function isSingleThreaded({ context, marks }: Pick<Occurrence, "context" | "marks">): boolean {
  return context.origin === "main" && !context.isParallel && (marks & AFTER_SPAWN) === 0;
}

export function conflict(a: Pick<Access, "part" | "isWrite">, b: Pick<Access, "part" | "isWrite">): boolean {
  return a.part === b.part && (a.isWrite || b.isWrite);
}

/** A constructor of the field's class reaches the field through an inner object, so it is that of the new object. */
function isUnderConstruction({ field, path }: Access, context: Context): boolean {
  if (path?.field?.isOuterInstance !== true) return false;
  const { method } = startOf(context);
  return method.isConstructor && method.owner === field.owner;
}
