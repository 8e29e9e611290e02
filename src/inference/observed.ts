import type { Guard } from "../analysis/guard.js";
import type { Path } from "../analysis/path.js";
import type { Field } from "../program/declarations.js";
import { binaryName } from "../program/names.js";

/** The guards that a search has seen at run time. This is also the format of their file. */
export interface ObservedGuards {
  readonly version: 1;
  readonly fields: readonly ObservedField[];
}

export interface ObservedField {
  /** As `a.b.Outer$Inner.name`. */
  readonly field: string;
  /** The number of places that accessed it while threads shared it. */
  readonly accesses: number;
  /** A lock is `this`, `a.b.C.class` or a static field `a.b.C.name`, then any instance fields, as in `this.pool.lock`. */
  readonly guards: readonly { readonly lock: string; readonly held: number }[];
}

/** What has been seen of each field, in the analysis's terms. */
export class Observed {
  private readonly byName: ReadonlyMap<string, ObservedField>;

  constructor(guards?: ObservedGuards) {
    this.byName = new Map(guards?.fields.map((each) => [each.field, each]));
  }

  /** Undefined if no place always held the guard. */
  of(field: Field, guard: Guard): { readonly held: number; readonly accesses: number } | undefined {
    const seen = this.byName.size === 0 ? undefined : this.byName.get(nameOf(field));
    const match = seen?.guards.find(({ lock }) => guard.locks.some(({ path }) => spell(path) === lock));
    return seen && match && { held: match.held, accesses: seen.accesses };
  }
}

function nameOf({ owner, name }: Field): string {
  return `${binaryName(owner)}.${name}`;
}

function spell({ kind, parent, field, name }: Path): string | undefined {
  if (kind === "this") return "this";
  if (kind === "class") return `${name.replaceAll("/", ".")}.class`;
  if (kind === "static") return nameOf(field!);
  const object = kind === "field" ? spell(parent!) : undefined;
  return object && `${object}.${field!.name}`;
}
