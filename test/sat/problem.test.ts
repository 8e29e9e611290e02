import { expect, test } from "vitest";
import { keyOf } from "../../src/sat/problem.js";

test("clauses that differ have different keys, however large their variables", () => {
  const literals = [1, 2, 16_383, 16_384, 16_385, 32_767, 32_768, 32_769, 2 ** 30].flatMap((each) => [each, -each]);
  const clauses = [[], ...literals.flatMap((first) => [[first], ...literals.map((second) => [first, second])])];
  expect(new Set(clauses.map(keyOf)).size).toBe(clauses.length);
});
