/** A number with about 106 bits, as the sum of the nearest double and a rest (Dekker, 1971). */
export interface Wide {
  readonly near: number;
  readonly rest: number;
}

/** It cuts a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

export function wide(near: number, rest = 0): Wide {
  const total = near + rest;
  return { near: total, rest: rest - (total - near) };
}

export function plus(a: Wide, b: Wide): Wide {
  const total = a.near + b.near;
  const part = total - a.near;
  return wide(total, a.near - (total - part) + (b.near - part) + a.rest + b.rest);
}

export function times(a: Wide, b: Wide): Wide {
  const product = a.near * b.near;
  const aHigh = highHalf(a.near);
  const bHigh = highHalf(b.near);
  const aLow = a.near - aHigh;
  const bLow = b.near - bHigh;
  const lost = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
  return wide(product, lost + a.near * b.rest + a.rest * b.near);
}

export function over(a: Wide, b: Wide): Wide {
  const quotient = a.near / b.near;
  return wide(quotient, plus(a, times(b, wide(-quotient))).near / b.near);
}

function highHalf(value: number): number {
  const scaled = value * SPLITTER;
  return scaled - (scaled - value);
}
