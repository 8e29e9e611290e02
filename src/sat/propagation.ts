import { truth, type Clause, type Literal, type Model, type Problem } from "./problem.js";

const slot = (literal: Literal): number => (literal > 0 ? 2 * literal : 1 - 2 * literal);

/** A partial model that is closed under unit propagation, can be undone, and knows what it has cost so far. */
export class Propagator {
  readonly model: Model;
  /** The true literals, in the order in which they were set. */
  readonly trail: Literal[] = [];
  /** The weight of the soft clauses whose literals are all false. */
  cost = 0;
  /** Clauses and literals visited: a measure of work that is the same on every machine. */
  steps = 0;

  /** The hard clauses and choices, then from `firstSoft` on the soft clauses. */
  private readonly clauses: Clause[];
  private readonly firstSoft: number;
  /** For each clause, its literals that `trail[0 … propagated)` does not make false. */
  private readonly remaining: Int32Array;
  private readonly occurrences: (number[] | undefined)[];
  private readonly choiceOf: (Clause | undefined)[];
  private propagated = 0;

  constructor(private readonly problem: Problem) {
    const { variableCount, hard, choices, soft } = problem;
    this.model = new Int8Array(variableCount + 1);
    this.clauses = hard.concat(choices);
    this.firstSoft = this.clauses.length;
    for (const { literals, weight } of soft) {
      this.clauses.push(literals);
      if (literals.length === 0) this.cost += weight;
    }
    this.remaining = new Int32Array(this.clauses.length);
    this.occurrences = new Array<number[] | undefined>(2 * variableCount + 2);
    this.clauses.forEach((clause, index) => {
      this.remaining[index] = clause.length;
      for (const literal of clause) (this.occurrences[slot(literal)] ??= []).push(index);
    });
    this.choiceOf = new Array<Clause | undefined>(variableCount + 1);
    for (const choice of choices) for (const option of choice) this.choiceOf[option] = choice;
  }

  /** Sets what the unit clauses imply. False if they contradict each other. */
  start(): boolean {
    for (let index = 0; index < this.firstSoft; index++) {
      if (this.clauses[index].length <= 1 && !this.setLastOf(this.clauses[index])) return false;
    }
    return this.propagate();
  }

  /** Sets a literal and what it implies. False on a conflict, which the caller must undo. */
  assume(literal: Literal): boolean {
    return this.set(literal) && this.propagate();
  }

  /** Goes back to when the trail had this length. */
  undo(length: number): void {
    for (let position = this.trail.length - 1; position >= length; position--) {
      const literal = this.trail[position];
      this.model[Math.abs(literal)] = 0;
      const weakened = this.occurrences[slot(-literal)];
      if (position >= this.propagated || weakened === undefined) continue;
      for (const index of weakened) {
        if (this.remaining[index]++ === 0 && index >= this.firstSoft) this.cost -= this.weightOf(index);
      }
    }
    this.trail.length = length;
    this.propagated = Math.min(this.propagated, length);
  }

  /** The positions in `problem.soft` of the clauses that contain the literal. */
  softClausesWith(literal: Literal): number[] {
    const all = this.occurrences[slot(literal)] ?? [];
    return all.filter((index) => index >= this.firstSoft).map((index) => index - this.firstSoft);
  }

  private weightOf(index: number): number {
    return this.problem.soft[index - this.firstSoft].weight;
  }

  private set(literal: Literal): boolean {
    this.steps++;
    const value = truth(this.model, literal);
    if (value !== 0) return value > 0;
    this.model[Math.abs(literal)] = Math.sign(literal);
    this.trail.push(literal);
    return true;
  }

  private setLastOf(clause: Clause): boolean {
    this.steps += clause.length;
    for (const literal of clause) if (truth(this.model, literal) >= 0) return this.set(literal);
    return false;
  }

  private propagate(): boolean {
    let isConsistent = true;
    while (isConsistent && this.propagated < this.trail.length) {
      const literal = this.trail[this.propagated++];
      const weakened = this.occurrences[slot(-literal)];
      if (weakened !== undefined) {
        this.steps += weakened.length;
        // Every count goes down even after a conflict, because `undo` puts every one back.
        for (const index of weakened) {
          const remaining = --this.remaining[index];
          if (index < this.firstSoft) isConsistent &&= remaining > 1 || this.setLastOf(this.clauses[index]);
          else if (remaining === 0) this.cost += this.weightOf(index);
        }
      }
      const choice = literal > 0 ? this.choiceOf[literal] : undefined;
      if (choice === undefined) continue;
      for (const option of choice) if (option !== literal) isConsistent &&= this.set(-option);
    }
    return isConsistent;
  }
}
