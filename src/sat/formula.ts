import { keyOf, type Clause, type Literal, type Problem } from "./problem.js";

export type { Literal };

export const TRUE: Literal = 1;
export const FALSE: Literal = -TRUE;

/** Collects the constraints of one weighted MaxSAT problem. A literal belongs to the formula that made it. */
export class Formula {
  private variableCount = TRUE;
  private readonly hard: Clause[] = [[TRUE]];
  private readonly choices: Clause[] = [];
  private readonly soft = new Map<number | string, { literals: Clause; weight: number }>();
  private readonly givens: Clause[] = [];
  private readonly gates = new Map<number | string, Literal>();

  variable(): Literal {
    return ++this.variableCount;
  }

  /** `count` literals, of which exactly one is true. */
  oneOf(count: number): Literal[] {
    if (!Number.isInteger(count) || count < 1) throw new RangeError(`cannot choose one of ${count}`);
    if (count === 1) return [TRUE];
    const options = Array.from({ length: count }, () => this.variable());
    this.choices.push(options);
    return [...options];
  }

  /** A literal that is equivalent to the conjunction. */
  and(...literals: Literal[]): Literal {
    return -this.gate(literals.map((literal) => -literal));
  }

  /** A literal that is equivalent to the disjunction. */
  or(...literals: Literal[]): Literal {
    return this.gate(literals);
  }

  /** A clause that must hold. The required clauses together must be satisfiable. */
  require(...literals: Literal[]): void {
    const clause = this.normalise(literals);
    if (clause !== undefined) this.hard.push(clause);
  }

  /** A clause that costs `weight` if it does not hold. */
  prefer(weight: number, ...literals: Literal[]): void {
    if (!Number.isSafeInteger(weight) || weight < 1) throw new RangeError(`weight ${weight} is not a positive integer`);
    const clause = this.normalise(literals);
    if (clause === undefined) return;
    const key = keyOf(clause);
    const known = this.soft.get(key);
    if (known === undefined) this.soft.set(key, { literals: clause, weight });
    else known.weight += weight;
  }

  /** A clause that must hold unless it is blamed for a contradiction. Returns the index by which cores name it. */
  given(...literals: Literal[]): number {
    return this.givens.push(this.normalise(literals) ?? [TRUE]) - 1;
  }

  /** A copy of what has been said so far, for the solver. */
  snapshot(): { problem: Problem; givens: readonly Clause[] } {
    const soft = Array.from(this.soft.values(), ({ literals, weight }) => ({ literals, weight }));
    const problem = { variableCount: this.variableCount, hard: [...this.hard], choices: [...this.choices], soft };
    return { problem, givens: [...this.givens] };
  }

  private gate(literals: Literal[]): Literal {
    const inputs = this.normalise(literals);
    if (inputs === undefined) return TRUE;
    if (inputs.length <= 1) return inputs.at(0) ?? FALSE;
    const key = keyOf(inputs);
    let output = this.gates.get(key);
    if (output === undefined) {
      output = this.variable();
      this.gates.set(key, output);
      this.hard.push([...inputs, -output]);
      for (const input of inputs) this.hard.push([-input, output]);
    }
    return output;
  }

  /** The clause in order of variable, without repeats or constants; undefined if it always holds. */
  private normalise(literals: Literal[]): Clause | undefined {
    sortByVariable(literals);
    let length = 0;
    let previous = FALSE;
    for (const literal of literals) {
      if (!Number.isInteger(literal) || literal === 0 || Math.abs(literal) > this.variableCount) {
        throw new RangeError(`${literal} is not a literal of this formula`);
      }
      if (literal === -previous) return undefined;
      if (literal !== previous) literals[length++] = literal;
      previous = literal;
    }
    return length === literals.length ? literals : literals.slice(0, length);
  }
}

/** Most clauses are so short that the built-in sort spends longer on setting up than this does in all. */
const MAX_INSERTED = 12;

function sortByVariable(literals: Literal[]): void {
  if (literals.length > MAX_INSERTED) return void literals.sort((a, b) => Math.abs(a) - Math.abs(b));
  for (let next = 1; next < literals.length; next++) {
    const literal = literals[next];
    let at = next;
    for (; at > 0 && Math.abs(literals[at - 1]) > Math.abs(literal); at--) literals[at] = literals[at - 1];
    literals[at] = literal;
  }
}
