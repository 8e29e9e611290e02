import { createHash } from "node:crypto";

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** A random whole number for a name, which does not depend on what else is drawn. */
export function drawFor(seed: number | string, name: string): number {
  return createHash("sha256").update(`${seed} ${name}`).digest().readUInt32BE();
}
