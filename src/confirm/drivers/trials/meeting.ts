import type { JObject } from "../../../vm/heap/values.js";
import type { Trace } from "./trace.js";

/** What two calls must have in common to disturb each other. */
export interface Meeting {
  /** Whether a call that has reached its goal could be met there. `again` runs it once more. */
  isPossible(one: Trace, again: () => Iterable<Trace>): boolean;
  holds(one: Trace, other: Trace): boolean;
  /** Whether the second call need not pass its own goal as well. */
  readonly suffices: boolean;
  /** From 0 to 1: how far the second call is from what the first acts on. */
  gap(one: Trace, other: Trace): number;
}

export const ON_SAME_OBJECT: Meeting = {
  suffices: false,
  isPossible(one, again) {
    for (const other of again()) if (visits(other, one)) return true;
    return false;
  },
  holds: (one, other) =>
    one.owners.size > 0 && other.owners.size > 0
      ? [...one.owners].some((owner) => other.owners.has(owner))
      : visits(one, other) || visits(other, one),
  gap: (one, other) => +(other.distance === 0 || !visits(other, one)),
};

export const IN_OPPOSITE_ORDER: Meeting = {
  suffices: true,
  isPossible: ({ nestings }) => nestings.size > 0,
  holds: (one, other) => pairsOf(one).some(([outer, inner]) => other.nestings.get(inner)?.has(outer)),
  gap: (one, { locks }) =>
    1 - Math.max(0, ...pairsOf(one).map((pair) => pair.filter((lock) => locks.has(lock)).length)) / 3,
};

function pairsOf({ nestings }: Trace): (readonly [JObject, JObject])[] {
  return [...nestings].flatMap(([outer, inners]) => [...inners].map((inner) => [outer, inner] as const));
}

/** Whether one call has to do with what another acts on at its goal. Static state is everybody's. */
function visits({ touched, receivers }: Trace, host: Trace): boolean {
  const objects = host.owners.size > 0 ? host.owners : host.receivers;
  return [...objects].some(
    (object) => object === null || object === object.type.statics || touched.has(object) || receivers.has(object),
  );
}
