import type { JavaClass, Method } from "../program/declarations.js";
import type { Names } from "../program/names.js";
import type { Lock, LockIdentity } from "./lock.js";
import type { Path } from "./path.js";

/** A lock that protects a field or that a method requires. */
export interface Guard {
  /** As `@GuardedBy` would spell it. */
  readonly text: string;
  /**
   * Holding any of these is holding the guard. `this` in their paths is the object that has the field. A foreign root
   * stands for an owner that this object has no reference to.
   */
  readonly locks: readonly Lock[];
}

export type Holding = "exclusive" | "read" | "none";

/** How `held` holds a guard of `object`, whose class is `type`. `object` is absent for a static member. */
export function holding(
  identity: LockIdentity,
  method: Method,
  held: readonly Lock[],
  guard: Guard,
  object: Path | undefined,
  type: JavaClass,
  needsLikeness = false,
): Holding {
  let best: Holding = "none";
  for (const lock of held.length > 0 ? guard.locks : []) {
    const { root } = lock.path;
    const path = root.kind === "this" && object ? lock.path.rebase(root, object) : lock.path;
    // The path is too long to spell, so nothing is known against it.
    if (path === undefined) return "exclusive";
    const needed = identity.lock(path, lock.mode);
    for (const candidate of held) {
      if (identity.match(method, needed, candidate, lock.path.kind === "this" ? type.name : undefined) === "distinct")
        continue;
      if (needsLikeness && !identity.areAlike(method, needed.path, candidate.path)) continue;
      if (candidate.mode !== "read" || lock.mode === "read") return "exclusive";
      best = "read";
    }
  }
  return best;
}

/** Spells a path as Java would inside `home`. `local` names parameters and other local variables. */
export function spell(
  path: Path,
  names: Names,
  home: JavaClass,
  local?: (index: number) => string | undefined,
): string {
  const { parent, field } = path;
  const member = (name: string): string => {
    const object = spell(parent!, names, home, local);
    if (parent!.kind === "class") return parent!.name === home.name ? name : `${names.type(parent!.name)}.${name}`;
    return object === "this" ? name : `${object}.${name}`;
  };
  switch (path.kind) {
    case "this":
    case "result":
      return "this";
    case "parameter":
    case "value":
      return local?.(path.index) ?? (path.kind === "parameter" ? "the argument" : "that object");
    case "static":
      return field!.owner === home ? field!.name : names.field(field!);
    case "class":
      return `${names.type(path.name)}.class`;
    case "foreign":
      return `${names.type(path.type)}.this`;
    case "field":
      if (field!.isOuterInstance)
        return parent!.kind === "this" || parent!.field?.isOuterInstance
          ? `${names.type(field!.type)}.this`
          : member(`${names.type(field!.type)}.this`);
      return member(field!.name.replace(/^val\$/, ""));
    case "element":
      return `${spell(parent!, names, home, local)}[…]`;
    case "opaque":
      return member(path.name);
    case "read-view":
      return member("readLock()");
  }
}
