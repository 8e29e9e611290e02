/** A variable, numbered from 1, or its negation. */
export type Literal = number;

/** A disjunction that names no variable twice. */
export type Clause = readonly Literal[];

export interface SoftClause {
  readonly literals: Clause;
  /** What an assignment pays if it makes every literal false. */
  readonly weight: number;
}

/** An instance of weighted partial MaxSAT. */
export interface Problem {
  readonly variableCount: number;
  readonly hard: readonly Clause[];
  /** Disjoint groups of variables, in each of which exactly one is true. */
  readonly choices: readonly Clause[];
  readonly soft: readonly SoftClause[];
}

/** Indexed by variable: 1 for true, -1 for false and, in a partial model, 0 for open. */
export type Model = Int8Array;

export interface Answer {
  readonly model: Model;
  readonly cost: number;
}

export function truth(model: Model, literal: Literal): number {
  return literal > 0 ? model[literal] : -model[-literal];
}

export function satisfies(model: Model, clause: Clause): boolean {
  for (const literal of clause) if (truth(model, literal) > 0) return true;
  return false;
}

export function costOf(model: Model, soft: readonly SoftClause[]): number {
  let cost = 0;
  for (const { literals, weight } of soft) if (!satisfies(model, literals)) cost += weight;
  return cost;
}

const PAIR_RANGE = 1 << 15;

/** Equal for clauses with the same literals in the same order. Most have one or two, which need no string. */
export function keyOf(clause: Clause): number | string {
  if (clause.length === 1) return clause[0] * PAIR_RANGE;
  const isPair = clause.length === 2 && 2 * Math.abs(clause[1]) < PAIR_RANGE;
  return isPair ? clause[0] * PAIR_RANGE + clause[1] : clause.join();
}
