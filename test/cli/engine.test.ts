import fc from "fast-check";
import { expect, test } from "vitest";
import { flatMap } from "../../src/cli/engine.js";

test("flatMap does what the built-in one does, with holes and nested lists too", () => {
  const plain = fc.oneof(fc.nat(), fc.constant(undefined));
  const item = fc.oneof(plain, fc.sparseArray(fc.oneof(plain, fc.array(plain))));
  fc.assert(
    fc.property(fc.sparseArray(item), (items) => {
      const map = (each, index, all) => (index % 3 === 2 ? [index, all.length] : each);
      expect(flatMap.call(items, map)).toStrictEqual(items.flatMap(map));
    }),
  );
});

test("flatMap keeps subclasses, array-likes and `this`", () => {
  class Stack extends Array {}
  expect(flatMap.call(Stack.from([1]), (each) => each)).toBeInstanceOf(Stack);
  expect(flatMap.call({ length: 1, 0: 7 } as never, (each) => [each, each])).toEqual([7, 7]);
  function self(this: unknown) {
    return this;
  }
  expect(flatMap.call([1], self, "me")).toEqual(["me"]);
});
