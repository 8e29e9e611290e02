import { expect, test } from "vitest";
import { KeyedList } from "../../src/program/keyed-list.js";

test.each([0, 1, 20, 500])("finds the items of each key in their order, among %i", (length) => {
  const items = Array.from({ length }, (_, index) => index);
  const keyOf = (item: number): number | undefined => (item % 3 === 1 ? undefined : item % 4);
  const list = new KeyedList(items, keyOf);
  for (const key of [0, 1, 2, 3, 4]) {
    const expected = items.filter((item) => keyOf(item) === key);
    expect(list.get(key)).toEqual(expected);
    expect(list.groups().get(key) ?? []).toEqual(expected);
  }
});
