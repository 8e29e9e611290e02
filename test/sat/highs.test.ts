import loadHighs from "highs";
import { expect, test } from "vitest";
import { TRUE } from "../../src/sat/formula.js";
import { solveAll } from "../../src/sat/solve.js";
import { discipline, tangle, type Recorded } from "./instances.js";

const highs = await loadHighs();

/** The least cost, from the same constraints as a 0-1 program. */
function optimum({ choices, gates, hard, soft }: Recorded) {
  const names = new Set<string>();
  const row = (literals: number[], slack = "") => {
    const distinct = [...new Set(literals)];
    if (distinct.some((literal) => distinct.includes(-literal))) return [];
    for (const literal of distinct) names.add(`x${Math.abs(literal)}`);
    const terms = distinct.map((literal) => `${literal > 0 ? "+" : "-"} x${Math.abs(literal)}`);
    return [`${terms.join(" ")} ${slack} >= ${1 - distinct.filter((literal) => literal < 0).length}`];
  };
  const definitions = gates.flatMap(({ kind, output, inputs }) => {
    const sign = kind === "or" ? 1 : -1;
    return [[-sign * output, ...inputs.map((i) => sign * i)], ...inputs.map((i) => [sign * output, -sign * i])];
  });
  const rows = [
    ...[[TRUE], ...hard, ...definitions, ...choices].flatMap((clause) => row(clause)),
    ...choices.map((choice) => `${choice.map((option) => `x${option}`).join(" + ")} <= 1`),
    ...soft.flatMap(({ literals }, index) => row(literals, `+ s${index}`)),
  ];
  const objective = soft.map(({ weight }, index) => `${weight} s${index}`).join(" + ");
  const program = ["Minimize", objective, "Subject To", ...rows, "Binary", ...names, "End"].join("\n");
  const result = highs.solve(program, { output_flag: false, mip_rel_gap: 0 });
  expect(result.Status).toBe("Optimal");
  return Math.round(result.ObjectiveValue);
}

test.each([
  ...[1, 2, 3, 4].map((seed) => [`lock discipline ${seed}`, discipline(seed, 60 * seed)] as const),
  ...[1, 2, 3, 4].map((seed) => [`random clauses ${seed}`, tangle(seed, 40, 150)] as const),
])("the cost of %s is that of HiGHS", async (_, recorded) => {
  const [{ holds, cost, isOptimal, reachedSolver }] = await solveAll([recorded.formula]);
  expect([recorded.isModel(holds), isOptimal, reachedSolver]).toEqual([true, true, true]);
  expect([cost, recorded.cost(holds)]).toEqual(Array(2).fill(optimum(recorded)));
});
