import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Formula } from "../../src/sat/formula.js";
import { solveAll, type Budget } from "../../src/sat/solve.js";
import { discipline, Recorded, small, tangle, type Holds } from "./instances.js";

const solve = async ({ formula }: { formula: Formula }, budget?: Budget) => (await solveAll([formula], budget))[0];

describe.each([
  ["branch and bound", { steps: Infinity }, false],
  ["CaDiCaL", { steps: 0 }, true],
  ["CaDiCaL after a short search", { steps: 100 }, true],
])("%s agrees with brute force", (_, budget, usesSolver) => {
  test("on the cheapest model", async () => {
    let reached = 0;
    const property = fc.asyncProperty(small(0), async (recorded) => {
      const models = recorded.models();
      if (models.length === 0) {
        await expect(solve(recorded, budget)).rejects.toThrow("required clauses");
        return;
      }
      const { holds, cost, isOptimal, cores, reachedSolver } = await solve(recorded, budget);
      const cheapest = Math.min(...models.map((model) => recorded.cost(model)));
      expect(recorded.isModel(holds)).toBe(true);
      expect([cost, recorded.cost(holds), isOptimal, cores]).toEqual([cheapest, cheapest, true, []]);
      if (reachedSolver) reached++;
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
    if (usesSolver) expect(reached).toBeGreaterThan(100);
    else expect(reached).toBe(0);
  });

  test("on contradictions", async () => {
    let longest = 0;
    const property = fc.asyncProperty(small(14), async (recorded) => {
      const models = recorded.models();
      fc.pre(models.length > 0);
      const meets = (indices: number[]) => (model: Holds) => indices.every((i) => recorded.givens[i].some(model));
      const { holds, cost, cores } = await solve(recorded, budget);
      let kept = [...recorded.givens.keys()];
      for (const core of cores) {
        expect(core).toEqual(kept.filter((index) => core.includes(index)));
        expect(models.some(meets(core))).toBe(false);
        for (const member of core) expect(models.some(meets(core.filter((index) => index !== member)))).toBe(true);
        kept = kept.filter((index) => index !== core.at(-1));
        longest = Math.max(longest, core.length);
      }
      expect(recorded.isModel(holds) && meets(kept)(holds)).toBe(true);
      expect(cost).toBe(Math.min(...models.filter(meets(kept)).map((model) => recorded.cost(model))));
    });
    await fc.assert(property, { seed: 2, numRuns: 200 });
    expect(longest).toBeGreaterThan(2);
  });
});

test("independent easy parts never reach the solver, and the first of equal options wins", async () => {
  const formula = new Formula();
  const free = formula.variable();
  const guards = Array.from({ length: 200 }, () => formula.oneOf(12));
  for (const guard of guards) for (const option of [7, 3]) formula.prefer(100, guard[option]);
  const { holds, cost, reachedSolver } = await solve({ formula });
  expect([cost, reachedSolver, holds(free)]).toEqual([20_000, false, false]);
  expect(new Set(guards.map((guard) => guard.findIndex(holds)))).toEqual(new Set([3]));
});

test("required clauses that only search refutes are an error", async () => {
  const formula = new Formula();
  const pigeons = Array.from({ length: 5 }, () => formula.oneOf(4));
  pigeons.forEach((pigeon, index) => {
    for (const other of pigeons.slice(0, index)) pigeon.forEach((hole, at) => formula.require(-hole, -other[at]));
  });
  for (const steps of [0, Infinity]) {
    await expect(solve({ formula }, { steps, conflicts: 0 })).rejects.toThrow("required clauses are unsatisfiable");
  }
});

test("an exhausted budget keeps a valid model, and says so", async () => {
  const recorded = discipline(1, 300);
  const optimum = await solve(recorded);
  const costs = [];
  for (const conflicts of [0, 10, 150]) {
    const { holds, cost, isOptimal } = await solve(recorded, { steps: 0, conflicts });
    expect([recorded.isModel(holds), recorded.cost(holds), isOptimal]).toEqual([true, cost, false]);
    costs.push(cost);
  }
  expect(optimum.isOptimal).toBe(true);
  expect(costs[2]).toBeLessThan(costs[0]);
  expect(costs[2]).toBeGreaterThanOrEqual(optimum.cost);
});

test.each([{}, { steps: 0 }, { steps: 0, conflicts: 20 }])("the batch does not sway a solution: %o", async (budget) => {
  const satisfiable = fc.sample(small(8), { seed: 3, numRuns: 30 }).filter((each) => each.models().length > 0);
  const batch = [...satisfiable, discipline(1, 120), tangle(1, 30, 120), discipline(2, 120), discipline(1, 120)];
  const run = async (some: Recorded[]) => {
    const solutions = await solveAll(
      some.map(({ formula }) => formula),
      budget,
    );
    return solutions.map(({ holds, ...rest }, index) => ({ ...rest, values: some[index].values(holds) }));
  };
  const together = await run(batch);
  expect((await run(batch.toReversed())).toReversed()).toEqual(together);
  for (const [index, recorded] of batch.entries()) expect(await run([recorded])).toEqual([together[index]]);
});

test.each([0, Infinity])("a long chain and a wide choice are solved with %d steps", async (steps) => {
  const formula = new Formula();
  const options = formula.oneOf(300);
  let chain = options[123];
  for (let link = 0; link < 20_000; link++) chain = formula.and(chain, formula.or(options[123], options[link % 7]));
  formula.prefer(5, chain);
  formula.prefer(2, options[0]);
  const { holds, cost, isOptimal } = await solve({ formula }, { steps });
  expect([cost, isOptimal, options.filter(holds)]).toEqual([2, true, [options[123]]]);
});
