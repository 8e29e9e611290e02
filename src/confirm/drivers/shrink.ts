import type { Goal } from "./goal.js";
import type { Verdict } from "./judge.js";
import { isTerm, type Plan, substitute, type Term, termsOf } from "./plan.js";
import type { Workshop } from "./workshop.js";

const MAX_TRIALS = 60;

/** Drops the calls, preparations and answers without which the plan does as well. */
export function shrink({ judge }: Workshop, verdict: Verdict, goals: readonly Goal[]): Verdict {
  let best = verdict;
  for (let index = 0, count = 0; count < MAX_TRIALS; count++) {
    const plan = reductionsOf(best.plan).at(index)?.();
    if (plan === undefined) break;
    const smaller = judge.verdictOn(plan, goals);
    if (smaller !== undefined && smaller.score <= best.score) best = smaller;
    else index++;
  }
  return best;
}

function reductionsOf(plan: Plan): (() => Plan)[] {
  const terms = termsOf(plan);
  const withoutAnswer = (stub: Term, signature: string): Term => ({
    ...stub,
    answers: Object.fromEntries(Object.entries(stub.answers ?? {}).filter(([other]) => other !== signature)),
  });
  // A collection that is passed to a thread's call keeps its element, which gives the call something to do.
  const passed = new Set(plan.threads.flat().flatMap(({ args }) => args));
  return [
    ...plan.prefix.map((_, index) => () => ({ ...plan, prefix: plan.prefix.toSpliced(index, 1) })).reverse(),
    ...terms
      .filter((each) => each.isPreparation && isTerm(each.args[0]) && !passed.has(each))
      .map((each) => () => substitute(plan, [[each, each.args[0]]])),
    ...terms.flatMap((stub) =>
      Object.entries(stub.answers ?? {})
        .filter(([, { kind }]) => kind !== "fresh")
        .map(
          ([signature]) =>
            () =>
              substitute(plan, [[stub, withoutAnswer(stub, signature)]]),
        ),
    ),
  ];
}
