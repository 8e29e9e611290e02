import { expect, test } from "vitest";
import { Numbered } from "../../src/classfile/numbered.js";
import { FactTable } from "../../src/program/fact-table.js";

class Key extends Numbered {}

const keys = Array.from({ length: 40_000 }, () => new Key());

test.each([
  ["rising", (step: number) => step],
  ["falling", (step: number) => keys.length - 1 - step],
  ["scattered", (step: number) => (step * 7919) % keys.length],
  ["far apart, then close", (step: number) => (step < 600 ? step * 64 : step)],
])("gives what a map gives, with numbers that come %s, among keys that have none", (_, indexAt) => {
  const table = new FactTable<unknown, number>();
  const map = new Map<unknown, number>();
  for (let step = 0; step < 6000; step++) {
    const key = step % 10 === 9 ? `name ${step}` : keys[indexAt(step % 5000)];
    table.set(key, step);
    map.set(key, step);
  }
  expect([...keys, ...map.keys(), new Key()].filter((key) => table.get(key) !== map.get(key))).toEqual([]);
});
