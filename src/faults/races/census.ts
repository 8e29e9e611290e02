import type { Analysis } from "../../analysis/analysis.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import type { Field, Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";

const MAX_METHODS = 200;

/**
 * Counts the operations of a field's class that reach these accesses: the methods that take a lock on the way, and
 * those that a client or a thread enters without one. Contexts cannot tell, since they keep one caller of each kind.
 */
export function census(
  analysis: Analysis,
  field: Field,
  occurrences: readonly Occurrence[],
  counts: "locked" | "unlocked",
): number {
  const { locksets, entrances, program } = analysis;
  const operations = new Set<Method>();
  const helpers = new Set<Method>();
  const visit = (site: Site, isLocked: boolean): void => {
    if (!isLocked) helpers.add(site.method);
    else if (counts === "locked") operations.add(site.method);
  };
  for (const { access } of occurrences) {
    // An access that misses its guard may hold some other lock.
    visit(access, counts === "locked" && locksets.mayHold(access).length > 0);
  }
  for (const method of helpers) {
    if (helpers.size > MAX_METHODS) break;
    if (program.models.runsAlone(method)) continue;
    const { starts, calls } = entrances.of(method);
    let isEntered = starts.some(({ origin }) => origin === "entry" || origin === "thread");
    for (const call of calls) {
      const isLocked = locksets.mayHold(call).length + call.locks.length > 0;
      if (isLocked || program.hierarchy.isPartOf(field.owner, call.method.owner)) visit(call, isLocked);
      else isEntered = true;
    }
    if (isEntered && counts === "unlocked") operations.add(method);
  }
  return Math.max(1, operations.size);
}
