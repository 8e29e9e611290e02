import { isDecisive, type TraceStep } from "./trace.js";

/** How many steps are kept at the start and at the end: of one thread's turn, and of the whole. */
const OF_TURN = { head: 5, tail: 9 };
const OF_TRACE = { head: 25, tail: 75 };
/** Of the decisive steps, the last so many are kept with those around them. */
const MAX_DECISIVE = 30;
const AROUND = 2;
/** A gap for fewer steps would save nothing. */
const LEAST_GAP = 4;

type Outline = Pick<TraceStep, "thread" | "kind" | "isFlagged">;

/** The steps to show, with a number in place of each stretch of so many that is left out. */
export function elide<Item extends Outline>(steps: readonly Item[]): (Item | number)[] {
  const kept: number[] = [];
  for (let start = 0, end = 0; start < steps.length; start = end) {
    while (end < steps.length && steps[end].thread === steps[start].thread) end++;
    for (let index = start; index < end; index++)
      if (index < start + OF_TURN.head || index >= end - OF_TURN.tail) kept.push(index);
  }
  const shown = new Set([...kept.slice(0, OF_TRACE.head), ...kept.slice(-OF_TRACE.tail)]);
  for (const index of steps.flatMap((step, at) => (isDecisive(step) ? at : [])).slice(-MAX_DECISIVE))
    for (let near = index - AROUND; near <= index + AROUND; near++) shown.add(near);
  const result: (Item | number)[] = [];
  for (let start = 0, end = 0; start < steps.length; start = ++end) {
    while (end < steps.length && !shown.has(end)) end++;
    result.push(...(end - start < LEAST_GAP ? steps.slice(start, end) : [end - start]), ...steps.slice(end, end + 1));
  }
  return result;
}
