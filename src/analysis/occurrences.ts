import type { Field } from "../program/declarations.js";
import type { Access, Accesses } from "./accesses.js";
import { type Context, type Contexts, startOf } from "./contexts.js";
import { type Escape, isFresh, NEVER_FRESH } from "./escape.js";
import type { Lock } from "./lock.js";
import type { Locksets } from "./locksets.js";
import { memo } from "../program/memo.js";
import { AFTER_SPAWN, nest, type Ordered, type Orderings } from "./ordering.js";

/** An access in one of its method's contexts, at a time when another thread may have the object too. */
export interface Occurrence extends Ordered {
  readonly access: Access;
  readonly context: Context;
  /** The locks that may be held, in the terms of the access's method. */
  readonly locks: readonly Lock[];
}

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
    if (this.isOnOwnObject(access) || this.locksets.at(access) === undefined) return [];
    return this.contexts.of(access.method).flatMap((context) => this.in(access, context) ?? []);
  });

  /** Undefined if no other thread can have the object yet. */
  in(access: Access, context: Context): Occurrence | undefined {
    if (
      context.origin === "init" ||
      isFresh(this.freshness(access), context.fresh) ||
      isUnderConstruction(access, context)
    )
      return undefined;
    const marks = nest(context.marks, this.marksAt(access));
    // The locks of a thread that waits for a parallel stream do not keep its workers from each other.
    const locks =
      context.isParallel && access.isWrite ? this.locksets.mayHold(access) : this.contexts.locksAt(access, context);
    return { access, context, locks, marks, isInTask: context.origin === "thread" };
  }

  /** Needs no callers to tell. */
  private isOnOwnObject(access: Access): boolean {
    return access.method.isClassInitializer || isFresh(this.freshness(access), 0);
  }

  private readonly marksAt = memo((access: Access) => this.orderings.marksAt(access));

  private readonly freshness = memo((access: Access) =>
    access.field.isStatic ? NEVER_FRESH : this.escape.freshness(access, access.object),
  );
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
