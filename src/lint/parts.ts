import type { Meeting } from "../analysis/meetings.js";
import type { Occurrence } from "../analysis/occurrences.js";
import type { Place } from "./place.js";

/** The faults that one finding stands for. */
export interface Parts {
  /** For each: where it would be reported, and then the other places at which a suppression silences it. */
  readonly places: readonly (readonly [Place, ...Place[]])[];
  /** Reports the finding again, with only the faults that are kept. At least one is. */
  retell(kept: readonly boolean[]): void;
}

/** Without this, to suppress one unlocked access would hide all the others to that field, and those yet to come. */
export function parts<Fault>(
  faults: readonly Fault[],
  placesOf: (fault: Fault) => readonly [Place, ...Place[]],
  retell: (rest: Fault[]) => void,
): Parts {
  return { places: faults.map(placesOf), retell: (kept) => retell(faults.filter((_, index) => kept[index])) };
}

export function placesOfUse({ access }: Pick<Occurrence, "access">): [Place, ...Place[]] {
  return [access, access.field];
}

/** Neither side of a meeting is more at fault than the other, so a suppression at either counts. */
export function placesOfMeeting({ first, second }: Meeting): [Place, ...Place[]] {
  const [write, other] = first.touch.isWrite ? [first.touch, second.touch] : [second.touch, first.touch];
  return [write, other, ...(write.access ? [write.access.field] : [])];
}
