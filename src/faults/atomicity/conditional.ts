import type { Mover } from "./mover.js";

interface Key {
  readonly id: number | string;
}

/**
 * An atomicity that depends on which locks the caller holds: `lock ? held : otherwise`. It is an ordered decision tree
 * with no test that makes no difference, so equal functions have equal trees.
 */
export type Atomicity<Lock extends Key> =
  Mover | { readonly lock: Lock; readonly held: Atomicity<Lock>; readonly otherwise: Atomicity<Lock> };

export function equal<Lock extends Key>(a: Atomicity<Lock>, b: Atomicity<Lock>): boolean {
  if (typeof a === "string" || typeof b === "string" || a === b) return a === b;
  return a.lock === b.lock && equal(a.held, b.held) && equal(a.otherwise, b.otherwise);
}

function node<Lock extends Key>(lock: Lock, held: Atomicity<Lock>, otherwise: Atomicity<Lock>): Atomicity<Lock> {
  return equal(held, otherwise) ? held : { lock, held, otherwise };
}

function firstLock<Lock extends Key>(...trees: Atomicity<Lock>[]): Lock | undefined {
  return trees.reduce<Lock | undefined>(
    (first, tree) => (typeof tree === "string" || (first && first.id <= tree.lock.id) ? first : tree.lock),
    undefined,
  );
}

function side<Lock extends Key>(tree: Atomicity<Lock>, lock: Lock, isHeld: boolean): Atomicity<Lock> {
  if (typeof tree === "string" || tree.lock.id > lock.id) return tree;
  if (tree.lock === lock) return isHeld ? tree.held : tree.otherwise;
  return node(tree.lock, side(tree.held, lock, isHeld), side(tree.otherwise, lock, isHeld));
}

/** Lifts an operation on movers to conditional atomicities. */
export function pointwise<Lock extends Key>(
  operation: (a: Mover, b: Mover) => Mover,
  a: Atomicity<Lock>,
  b: Atomicity<Lock>,
): Atomicity<Lock> {
  const lock = firstLock(a, b);
  if (lock === undefined) return operation(a as Mover, b as Mover);
  const on = (isHeld: boolean): Atomicity<Lock> => pointwise(operation, side(a, lock, isHeld), side(b, lock, isHeld));
  return node(lock, on(true), on(false));
}

export function when<Lock extends Key>(lock: Lock, held: Atomicity<Lock>, otherwise: Atomicity<Lock>): Atomicity<Lock> {
  const first = firstLock(held, otherwise);
  if (first === undefined || lock.id <= first.id)
    return node(lock, side(held, lock, true), side(otherwise, lock, false));
  const on = (isHeld: boolean): Atomicity<Lock> =>
    when(lock, side(held, first, isHeld), side(otherwise, first, isHeld));
  return node(first, on(true), on(false));
}

/** Replaces each lock by another, or by whether it is held. `decide` also gets what follows if it is not. */
export function substitute<Lock extends Key>(
  tree: Atomicity<Lock>,
  decide: (lock: Lock, otherwise: Atomicity<Lock>) => Lock | boolean,
): Atomicity<Lock> {
  if (typeof tree === "string") return tree;
  const decision = decide(tree.lock, tree.otherwise);
  if (typeof decision === "boolean") return substitute(decision ? tree.held : tree.otherwise, decide);
  return when(decision, substitute(tree.held, decide), substitute(tree.otherwise, decide));
}

export function evaluate<Lock extends Key>(tree: Atomicity<Lock>, isHeld: (lock: Lock) => boolean): Mover {
  return substitute(tree, isHeld) as Mover;
}

export function locksOf<Lock extends Key>(tree: Atomicity<Lock>): Lock[] {
  return typeof tree === "string" ? [] : [...new Set([tree.lock, ...locksOf(tree.held), ...locksOf(tree.otherwise)])];
}

export function print<Lock extends Key>(tree: Atomicity<Lock>, nameOf: (lock: Lock) => string): string {
  if (typeof tree === "string") return tree;
  const part = (below: Atomicity<Lock>): string => (typeof below === "string" ? below : `(${print(below, nameOf)})`);
  return `${nameOf(tree.lock)} ? ${part(tree.held)} : ${part(tree.otherwise)}`;
}
