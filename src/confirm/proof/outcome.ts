import { type Result, Results } from "../running/results.js";
import { resultTypeOf, runStatements } from "../running/statements.js";
import { type Labels, listsOf } from "./labels.js";
import { nameOf, type Stage } from "./stage.js";
import { IDENTITY, Values } from "./values.js";

/** By thread, with the observations last: how each call that began has ended, such as `returns 1`. */
export type Outcome = readonly (readonly string[])[];

/**
 * The calls whose values vary for reasons other than the schedule, each as `positionOf` gives it. Those that are
 * `tied` always give the same as each other, such as a hash that is kept, and only that is compared.
 */
export type Mask = ReadonlyMap<string, "ignored" | "tied">;

export const RETURNS = "returns";
export const WAITS = "never returns";

export function positionOf(list: number, index: number): string {
  return `${list}.${index}`;
}

/**
 * What the run that has just ended gives. The observations are made only if every call has ended. Values are described
 * last, when nothing changes them any more. The VM stays at the end of the run. @throws Unplayable
 */
export function outcomeOf(stage: Stage, labels: Labels): Outcome {
  const { script, setup, vm } = stage;
  const milestone = vm.journal.setMilestone();
  try {
    const observed = new Results();
    if (stage.results.every(({ all, begun }) => all.length === begun))
      stage.aside(() => runStatements(vm, script.observations, observed, { setup, goesOn: true }));
    const values = new Values(stage, labels.setup);
    const describe = (result: Result, type: string): string => {
      if ("thrown" in result) return `throws ${result.thrown.type.javaName}`;
      return type === "V" ? RETURNS : `${RETURNS} ${values.describe(result.value, type)}`;
    };
    const lists = listsOf(script);
    return [...stage.results, observed].map(({ all, begun }, list) => [
      ...all.map((result, index) => describe(result, resultTypeOf(lists[list][index]))),
      ...(begun > all.length ? [WAITS] : []),
    ]);
  } finally {
    vm.journal.rollBack(milestone);
    vm.journal.release(milestone);
  }
}

export function leavesWaiting(outcome: Outcome): boolean {
  return outcome.some((list) => list.includes(WAITS));
}

/** Two outcomes are the same if their words are. Objects are numbered in the order in which they are mentioned. */
export function wordsOf(outcome: Outcome, { calls }: Labels, mask: Mask): string {
  const [objects, values]: string[][] = [[], []];
  const numbered = (part: string, index: number): string => (index % 2 === 0 ? part : numberIn(objects, part));
  const parts = outcome.flatMap((endings, list) => {
    const told = endings.map((ending, index) => {
      const masking = ending.startsWith(RETURNS) ? mask.get(positionOf(list, index)) : undefined;
      const shown = masking === "tied" ? `${RETURNS} value ${numberIn(values, ending)}` : masking ? RETURNS : ending;
      return `${calls[list][index]} ${shown.split(IDENTITY).map(numbered).join("")}`;
    });
    return told.length === 0 ? [] : `${list < outcome.length - 1 ? nameOf(list) : "afterwards"}: ${told.join(", ")}`;
  });
  return parts.join("; ");
}

function numberIn(known: string[], item: string): string {
  return `#${known.includes(item) ? known.indexOf(item) + 1 : known.push(item)}`;
}
