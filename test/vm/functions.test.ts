import fc from "fast-check";
import { expect, it } from "vitest";
import { ROUNDED_FUNCTIONS } from "../../src/vm/natives/rounded-functions.js";

const { exp, log10, pow, sin } = ROUNDED_FUNCTIONS;

it("gives the nearest double where fdlibm does not", () => {
  for (let power = -280; power <= 280; power++) {
    // 1e23 lies halfway between two doubles.
    if (power !== 23) expect(pow(10, power)).toBe(Number(`1e${power}`));
    expect(log10(Number(`1e${power}`))).toBe(power);
  }
  expect([exp(1), sin(Math.PI), pow(2, 0.5)]).toEqual([Math.E, 1.2246467991473532e-16, Math.SQRT2]);
});

it.each(["exp", "log", "log10", "sin", "cos", "tan"] as const)("stays beside fdlibm's %s", (name) => {
  const isBeside = (x: number) => {
    const [ours, theirs] = [ROUNDED_FUNCTIONS[name](x), Math[name](x)];
    return Object.is(ours, theirs) || Math.abs(ours - theirs) <= 2 * Number.EPSILON * Math.abs(theirs);
  };
  const moderate = fc.integer().map((count) => count / 3e6);
  expect(
    fc.check(fc.property(fc.oneof(fc.double(), moderate), isBeside), { seed: 1, numRuns: 2000 }).counterexample,
  ).toBeNull();
});
