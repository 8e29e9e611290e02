import type { Access } from "../analysis/accesses.js";
import type { Analysis } from "../analysis/analysis.js";
import { type Guard, spell } from "../analysis/guard.js";
import type { Lock } from "../analysis/lock.js";
import type { Occurrence } from "../analysis/occurrences.js";
import type { Field, JavaClass } from "../program/declarations.js";

import { OBJECT } from "../program/hierarchy.js";

/** `this.a.b`, and one more step for a lock inside a wrapper. */
const MAX_GUARD_LENGTH = 3;
const MAX_CANDIDATES = 12;

/** The locks that could guard a field: those that are held at some access, as the field's object would name them. */
export function candidateGuards(analysis: Analysis, field: Field, occurrences: readonly Occurrence[]): Guard[] {
  const votes = new Map<Lock, number>();
  // An occurrence's locks are named by its method and its object, which many have in common with the one before.
  let last: Access | undefined;
  let asGuards = new Map<Lock, Lock | undefined>();
  for (const { access, locks } of occurrences) {
    if (locks.length === 0) continue;
    if (access.method !== last?.method || access.path !== last.path)
      [last, asGuards] = [access, new Map<Lock, Lock | undefined>()];
    for (const held of locks) {
      if (!asGuards.has(held)) asGuards.set(held, asGuard(analysis, access, held));
      const lock = asGuards.get(held);
      if (lock) votes.set(lock, (votes.get(lock) ?? 0) + 1);
    }
  }
  return [...votes]
    .map(([lock, count]) => ({ count, guard: { text: spellGuard(analysis, field.owner, lock), locks: [lock] } }))
    .sort((a, b) => b.count - a.count || byPreference(a.guard, b.guard))
    .slice(0, MAX_CANDIDATES)
    .map(({ guard }) => guard)
    .sort(byPreference);
}

/** The object's own locks come first, then static ones, then an owner's; among those, the shortest and then by name. */
function byPreference(a: Guard, b: Guard): number {
  const rank = ({ locks: [{ path }] }: Guard): number =>
    (path.root.kind === "this" ? 0 : path.isGlobal ? 10 : 20) + path.length;
  return rank(a) - rank(b) || (a.text < b.text ? -1 : a.text > b.text ? 1 : 0);
}

/** It names the same lock each time: the fields on the way are set once, and it is no element of an array. */
export function isStable({ values, program }: Analysis, { path }: Lock): boolean {
  const isLockType = (type: string): boolean =>
    type === OBJECT || type.startsWith("java/util/concurrent/locks/") || program.hierarchy.isMissing(type);
  return [path.root, ...path.steps].every((step) =>
    step.field
      ? values.isSetOnce(step.field)
      : step.kind !== "element" && (step.kind !== "opaque" || (step.length === 1 && isLockType(step.type))),
  );
}

export function spellGuard(
  { program }: Analysis,
  home: JavaClass,
  { path, mode }: Lock,
  local?: (index: number) => string | undefined,
): string {
  // People name a wrapper such as an auto-closing lock, and not the lock inside it.
  const wrapper = mode !== "monitor" && path.kind === "field" ? path.parent!.field : undefined;
  const isWrapped =
    wrapper !== undefined &&
    path.field!.visibility === "private" &&
    program.hierarchy.isSubtype(wrapper.type, "java/lang/AutoCloseable");
  return spell(isWrapped ? path.parent! : path, program.names, home, local);
}

function asGuard(analysis: Analysis, access: Access, held: Lock): Lock | undefined {
  const { identity, aliases } = analysis;
  const lock = held.mode === "read" ? identity.lock(held.path, "exclusive") : held;
  if (lock.path.isGlobal) return lock;
  const own =
    access.path && lock.path.root.kind !== "foreign" ? lock.path.rebase(access.path, aliases.roots.this) : undefined;
  if (own) return own.length <= MAX_GUARD_LENGTH ? identity.lock(own, lock.mode) : undefined;
  const foreign = identity.foreign(lock, access.method);
  if (access.field.isStatic) return isPerInstance(analysis, foreign) ? undefined : foreign;
  const { root } = foreign.path;
  if (root.type !== OBJECT && analysis.program.hierarchy.areRelated(root.type, access.field.owner.name)) {
    // The lock of some object of the field's own class: that may be this object under another name, and is no owner.
    return access.path?.length === 0
      ? undefined
      : identity.lock(foreign.path.rebase(root, aliases.roots.this)!, foreign.mode);
  }
  return throughBackPointer(analysis, access.field.owner, foreign) ?? foreign;
}

/** An object with one final reference to its owner can name the owner's lock. */
function throughBackPointer({ aliases, identity }: Analysis, type: JavaClass, { path, mode }: Lock): Lock | undefined {
  const owner = path.root.type;
  const pointers = owner === OBJECT ? [] : type.fields.filter((field) => field.type === owner && !field.isStatic);
  const pointer = pointers.length === 1 ? pointers[0] : undefined;
  const own =
    pointer?.isFinal && pointer.type !== type.name
      ? path.rebase(path.root, aliases.roots.this.dot(pointer))
      : undefined;
  return own && identity.lock(own, mode);
}

/** Each instance of some class has such a lock, and the class may have many instances. */
export function isPerInstance({ program, values }: Analysis, { path }: Lock): boolean {
  if (path.isGlobal || (path.length > 0 && !(path.field && values.isOwned(path.field)))) return false;
  const type = program.hierarchy.classNamed(path.root.type);
  if (!type?.isInput || type.name === OBJECT) return false;
  const creators = program.usage.creatorsOf(type.name);
  const keepsInstance = type.fields.some((field) => field.isStatic && field.type === type.name);
  const isClosed = type
    .methodsNamed("<init>")
    .every(({ visibility, isSynthetic }) => visibility !== "public" || isSynthetic);
  return !(creators.length === 1 && (creators[0].isClassInitializer || (keepsInstance && isClosed)));
}
