import { over, plus, times, type Wide, wide } from "./wide-numbers.js";

// `Math` may be off by a unit in the last place, and its Java code often is: it takes 10 to the -5 for
// 9.999999999999999E-6. The JDK's own VM replaces that code with some that nearly always gives the nearest double.
// These do too, so that programs print the same. Extreme arguments are left to V8.

const ONE = wide(1);
const LN2 = wide(Math.LN2, 2.3190468138462996e-17);
const LOG10E = wide(Math.LOG10E, 1.098319650216765e-17);
const PI = wide(Math.PI, 1.2246467991473532e-16);
const PI_IN_PARTS = [PI.near, PI.rest, -2.9947698097183397e-33];
/** Arguments are reduced by multiples of ln 2, or of pi, divided by this. */
const STEPS = 64;
const MAX_EXPONENT = 670;
const MAX_ANGLE = 2 ** 40;
const SERIES_TERMS = 36;

const powersOfTwo: Wide[] = [];
const sines: Wide[] = [];

export const ROUNDED_FUNCTIONS = {
  exp: (x: number): number => (Math.abs(x) < MAX_EXPONENT ? exp(wide(x)).near : Math.exp(x)),
  log: (x: number): number => (isModerate(x) ? log(x).near : Math.log(x)),
  log10: (x: number): number => (isModerate(x) ? times(log(x), LOG10E).near : Math.log10(x)),
  sin: (x: number): number => (isAngle(x) ? sin(x, 0).near : Math.sin(x)),
  cos: (x: number): number => (isAngle(x) ? sin(x, STEPS / 2).near : Math.cos(x)),
  tan: (x: number): number => (isAngle(x) ? over(sin(x, 0), sin(x, STEPS / 2)).near : Math.tan(x)),
  pow(x: number, y: number): number {
    if (y === 2) return x * x;
    const size = Math.abs(x);
    const isPlain = isModerate(size) && size !== 1 && Math.abs(y * Math.log(size)) < MAX_EXPONENT;
    // For a negative base, the second factor is the sign or NaN.
    return isPlain ? exp(times(log(size), wide(y))).near * Math.sign(x) ** y : x ** y;
  },
};

function isModerate(x: number): boolean {
  return x > 1e-290 && x < 1e290;
}

function isAngle(x: number): boolean {
  return x !== 0 && Math.abs(x) < MAX_ANGLE;
}

function exp(x: Wide): Wide {
  const steps = Math.round((x.near * STEPS) / Math.LN2);
  const reduced = plus(x, times(LN2, wide(-steps / STEPS)));
  const r = reduced.near;
  const tail = r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040 + r / 40320)))));
  const growth = plus(ONE, times(reduced, plus(ONE, times(reduced, wide(0.5, tail)))));
  const index = steps & (STEPS - 1);
  const { near, rest } = times(growth, (powersOfTwo[index] ??= series(times(LN2, wide(index / STEPS)), [1])));
  const scale = 2 ** ((steps - index) / STEPS);
  return wide(near * scale, rest * scale);
}

/** V8's value, and what is left of the argument without it. */
function log(x: number): Wide {
  const guess = Math.log(x);
  const excess = plus(times(wide(x), exp(wide(-guess))), wide(-1)).near;
  return wide(guess, excess - (excess * excess) / 2);
}

/** Of `x` and so many steps more. */
function sin(x: number, shift: number): Wide {
  const steps = Math.round((x * STEPS) / Math.PI);
  let reduced = wide(x);
  for (const part of PI_IN_PARTS) reduced = plus(reduced, times(wide(part), wide(-steps / STEPS)));
  const square = reduced.near * reduced.near;
  const cosine = wide(1, -square * (1 / 2 - square * (1 / 24 - square * (1 / 720 - square / 40320))));
  const ratio = wide(1, -square * (1 / 6 - square * (1 / 120 - square * (1 / 5040 - square / 362880))));
  const at = steps + shift;
  return plus(times(sineOfStep(at), cosine), times(sineOfStep(at + STEPS / 2), times(reduced, ratio)));
}

function sineOfStep(step: number): Wide {
  const index = step & (2 * STEPS - 1);
  const folded = Math.min(index % STEPS, STEPS - (index % STEPS));
  return (sines[index] ??= series(times(PI, wide((index < STEPS ? folded : -folded) / STEPS)), [0, 1, 0, -1]));
}

/** The Taylor series at 0 of the function whose derivatives there repeat these. */
function series(x: Wide, derivatives: readonly number[]): Wide {
  let sum = wide(0);
  for (let order = SERIES_TERMS; order >= 0; order--)
    sum = plus(wide(derivatives[order % derivatives.length]), over(times(sum, x), wide(order + 1)));
  return sum;
}
