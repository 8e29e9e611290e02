import { createHash } from "node:crypto";
import { groupBy } from "../../src/program/group-by.js";
import { type Claim, keyOf } from "./label-table.js";

const SAMPLE_SIZE = 150;
const MAX_FROM_ONE_LIBRARY = 25;

/**
 * A seeded sample with a cap on each library. An item's lot depends on the seed and its own name only, so a change
 * to the rules leaves most of the sample, and of its labels, in place.
 */
export function sampleOf<Item extends Claim>(
  items: readonly Item[],
  seed: string,
  nameOf: (item: Item) => string = keyOf,
): Item[] {
  const shuffled = items
    .map((item) => ({
      item,
      lot: createHash("sha256")
        .update(`${seed} ${nameOf(item)}`)
        .digest("hex"),
    }))
    .sort((a, b) => Number(a.lot > b.lot) - Number(a.lot < b.lot))
    .map(({ item }) => item);
  const byLibrary = groupBy(shuffled, ({ library }) => library);
  const capped = new Set(byLibrary.flatMap((some) => some.slice(0, MAX_FROM_ONE_LIBRARY)));
  return shuffled.filter((item) => capped.has(item)).slice(0, SAMPLE_SIZE);
}
