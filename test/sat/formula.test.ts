import { expect, test } from "vitest";
import { FALSE, Formula, TRUE } from "../../src/sat/formula.js";

test("gates fold constants, repeats and opposites", () => {
  const formula = new Formula();
  const a = formula.variable();
  expect([formula.and(), formula.and(a, TRUE, a), formula.and(a, FALSE), formula.and(a, -a)]).toEqual([
    TRUE,
    a,
    FALSE,
    FALSE,
  ]);
  expect([formula.or(), formula.or(a, FALSE, a), formula.or(a, TRUE), formula.or(a, -a)]).toEqual([
    FALSE,
    a,
    TRUE,
    TRUE,
  ]);
  expect(formula.oneOf(1)).toEqual([TRUE]);
});

test("equal gates share a literal", () => {
  const formula = new Formula();
  const [a, b] = [formula.variable(), formula.variable()];
  expect(formula.and(a, b)).toBe(formula.and(b, a, TRUE));
  expect(formula.and(a, b)).toBe(-formula.or(-a, -b));
  expect(formula.and(a, b)).not.toBe(formula.or(a, b));
});

test("equal preferences merge", () => {
  const formula = new Formula();
  const [a, b] = [formula.variable(), formula.variable()];
  formula.prefer(2, a, b);
  formula.prefer(3, b, FALSE, a);
  expect(formula.snapshot().problem.soft).toEqual([{ literals: [a, b], weight: 5 }]);
});

test("misuse is refused", () => {
  const formula = new Formula();
  expect(() => formula.oneOf(0)).toThrow("cannot choose one of 0");
  for (const weight of [0, -1, 1.5]) expect(() => formula.prefer(weight, TRUE)).toThrow("not a positive integer");
  for (const literal of [0, 2, NaN]) expect(() => formula.require(literal)).toThrow("not a literal");
});
