import fc from "fast-check";
import { Formula, TRUE } from "../../src/sat/formula.js";

/** A formula, with a record of what it was told, so that a model can be judged without the code under test. */
export class Recorded {
  readonly formula = new Formula();
  readonly variables: number[] = [];
  readonly choices: number[][] = [];
  readonly gates: { output: number; kind: "and" | "or"; inputs: number[] }[] = [];
  readonly hard: number[][] = [];
  readonly soft: { weight: number; literals: number[] }[] = [];
  readonly givens: number[][] = [];

  variable() {
    this.variables.push(this.formula.variable());
    return this.variables.at(-1)!;
  }
  oneOf(count: number) {
    this.choices.push(this.formula.oneOf(count));
    return this.choices.at(-1)!;
  }
  gate(kind: "and" | "or", ...inputs: number[]) {
    const output = this.formula[kind](...inputs);
    this.gates.push({ output, kind, inputs });
    return output;
  }
  require(...literals: number[]) {
    this.hard.push(literals);
    this.formula.require(...literals);
  }
  prefer(weight: number, ...literals: number[]) {
    this.soft.push({ weight, literals });
    this.formula.prefer(weight, ...literals);
  }
  given(...literals: number[]) {
    this.givens[this.formula.given(...literals)] = literals;
  }

  isModel(holds: Holds) {
    return (
      holds(TRUE) &&
      this.choices.every((choice) => choice.filter(holds).length === 1) &&
      this.gates.every((g) => holds(g.output) === (g.kind === "and" ? g.inputs.every(holds) : g.inputs.some(holds))) &&
      this.hard.every((clause) => clause.some(holds))
    );
  }
  cost(holds: Holds) {
    return this.soft.reduce((sum, { weight, literals }) => sum + (literals.some(holds) ? 0 : weight), 0);
  }
  values(holds: Holds) {
    return [...this.variables, ...this.choices.flat()].map(holds);
  }

  /** Every model of the hard constraints, by brute force. */
  models(): Holds[] {
    let partial = [[TRUE]];
    for (const v of this.variables) partial = partial.flatMap((set) => [set, [...set, v]]);
    for (const choice of this.choices) partial = partial.flatMap((set) => choice.map((option) => [...set, option]));
    return partial.flatMap((variables) => {
      const set = new Set(variables);
      const holds = (literal: number) => set.has(Math.abs(literal)) === literal > 0;
      for (const { output, kind, inputs } of this.gates) {
        if ((kind === "and" ? inputs.every(holds) : inputs.some(holds)) === output > 0) set.add(Math.abs(output));
      }
      return this.hard.every((clause) => clause.some(holds)) ? [holds] : [];
    });
  }
}

export type Holds = (literal: number) => boolean;

const clause = (minLength: number) => fc.array(fc.tuple(fc.nat(999), fc.boolean()), { minLength, maxLength: 3 });
const weight = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 100, max: 400 }));

/** Formulas that are small enough for brute force. */
export const small = (maxGivens: number) =>
  fc
    .record({
      variables: fc.integer({ min: 1, max: 5 }),
      choices: fc.array(fc.integer({ min: 1, max: 8 }), { maxLength: 2 }),
      gates: fc.array(fc.tuple(fc.constantFrom("and" as const, "or" as const), clause(0)), { maxLength: 6 }),
      hard: fc.array(clause(2), { maxLength: 6 }),
      soft: fc.array(fc.tuple(weight, clause(1)), { maxLength: 50, size: "max" }),
      givens: fc.array(clause(1), { maxLength: maxGivens, size: "max" }),
    })
    .map((plan) => {
      const recorded = new Recorded();
      const pool = [TRUE, ...Array.from({ length: plan.variables }, () => recorded.variable())];
      for (const count of plan.choices) pool.push(...recorded.oneOf(count));
      const pick = (picks: [number, boolean][]) => picks.map(([n, sign]) => pool[n % pool.length] * (sign ? 1 : -1));
      for (const [kind, picks] of plan.gates) pool.push(recorded.gate(kind, ...pick(picks)));
      for (const picks of plan.hard) recorded.require(...pick(picks));
      for (const [weight, picks] of plan.soft) recorded.prefer(weight, ...pick(picks));
      for (const picks of plan.givens) recorded.given(...pick(picks));
      return recorded;
    });

/** A seeded source of integers below a limit. */
function randomFrom(seed: number) {
  let state = seed + 1;
  return (limit: number) => (state = (state * 48271) % 2147483647) % limit;
}

/**
 * Shaped like lock inference: fields choose a guard, methods may require locks of their callers, and each access
 * would like its field's guard to be held or required.
 */
export function discipline(seed: number, accesses: number) {
  const random = randomFrom(seed);
  const recorded = new Recorded();
  const LOCKS = 5;
  const fields = Array.from({ length: Math.ceil(accesses / 10) }, () => recorded.oneOf(LOCKS));
  const methods = Array.from({ length: Math.ceil(accesses / 6) }, () =>
    Array.from({ length: LOCKS }, () => recorded.variable()),
  );
  const near = (position: number, count: number) => (Math.floor(position * count) + random(8)) % count;
  methods.forEach((requires, index) => {
    const caller = methods[near(index / methods.length, methods.length)];
    const held = random(LOCKS);
    const isEntry = random(4) === 0;
    requires.forEach((required, lock) => {
      recorded.prefer(1, -required);
      if (isEntry) recorded.require(-required);
      else if (lock !== held) recorded.require(-required, caller[lock]);
    });
  });
  fields.forEach((guard, index) => {
    recorded.prefer(200 + random(200), -guard[0]);
    if (random(5) > 0) return;
    const twin = fields[near(index / fields.length, fields.length)];
    guard.forEach((option, lock) => recorded.require(-option, twin[lock]));
  });
  for (let access = 0; access < accesses; access++) {
    const guard = fields[near(access / accesses, fields.length)];
    const requires = methods[near(access / accesses, methods.length)];
    const held = random(LOCKS);
    const ways = guard.map((option, lock) =>
      lock === 0 || lock === held ? option : recorded.gate("and", option, requires[lock]),
    );
    recorded.prefer(100, recorded.gate("or", ...ways));
  }
  return recorded;
}

/** Random clauses of two literals with similar weights, whose cores overlap and have to be counted. */
export function tangle(seed: number, variables: number, clauses: number) {
  const random = randomFrom(seed);
  const recorded = new Recorded();
  const pool = Array.from({ length: variables }, () => recorded.variable());
  const literal = () => pool[random(variables)] * (random(2) === 0 ? 1 : -1);
  for (let index = 0; index < clauses; index++) recorded.prefer(1 + random(5), literal(), literal());
  return recorded;
}
