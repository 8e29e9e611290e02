import type { Goal } from "../trials/goal.js";
import type { Verdict } from "../trials/judge.js";
import { PLAIN_TEXT } from "../plans/literals.js";
import {
  closureOf,
  isTerm,
  OBJECT,
  type Operand,
  parametersOf,
  type Plan,
  STRING,
  substitute,
  type Term,
  termsOf,
  withArgument,
} from "../plans/plan.js";
import type { Workshop } from "../workshop.js";

const MAX_STEPS = 150_000;

/** Drops the calls, preparations and answers without which the plan does as well, and makes its arguments plain. */
export function shrink({ judge, trials }: Workshop, verdict: Verdict, goals: readonly Goal[]): Verdict {
  const unansweredIn = ({ calls }: Verdict): number =>
    calls.flatMap(({ trace }) => trace.unanswered).filter(([, { type }]) => type.returns === OBJECT).length;
  const limit = trials.steps + MAX_STEPS;
  let best = verdict;
  for (let index = 0; trials.steps < limit;) {
    const plan = reductionsOf(best.plan).at(index)?.();
    if (plan === undefined) break;
    const smaller = judge.verdictOn(plan, goals);
    if (smaller !== undefined && smaller.score <= best.score && unansweredIn(smaller) <= unansweredIn(best))
      best = smaller;
    else index++;
  }
  return best;
}

function reductionsOf(plan: Plan): (() => Plan)[] {
  const settled = closureOf(termsOf(plan).filter(({ isCostly }) => isCostly));
  const terms = termsOf(plan).filter((each) => !settled.has(each));
  const replacing = (old: Term, image: Operand) => (): Plan => substitute(plan, [[old, image]]);
  // A collection that is passed to a thread's call keeps its element, which gives the call something to do.
  const passed = new Set(plan.threads.flat().flatMap(({ args }) => args));
  return [
    ...plan.prefix.map((_, index) => () => ({ ...plan, prefix: plan.prefix.toSpliced(index, 1) })).reverse(),
    ...terms.filter((each) => each.isPreparation && !passed.has(each)).map((each) => replacing(each, each.args[0])),
    ...terms.flatMap((each) => plainerThan(each).map((plainer) => replacing(each, plainer))),
  ];
}

function plainerThan(subject: Term): Term[] {
  const { operation, args, answers = {} } = subject;
  const types = parametersOf(operation, args.length);
  const isOdd = (operand: Operand, index: number): boolean =>
    (index > 0 || operation.kind !== "call") &&
    (types[index] === OBJECT || types[index] === STRING) &&
    (isTerm(operand) || operand.kind === "class" || operand.value !== PLAIN_TEXT.value);
  const without = (signature: string): Term["answers"] =>
    Object.fromEntries(Object.entries(answers).filter(([other]) => other !== signature));
  // The known values of the JDK's classes stay as they are.
  const isUsual =
    operation.owner.startsWith("java/") &&
    operation.receiver === undefined &&
    (!subject.isPreparation || args.slice(1).some(isTerm));
  return [
    ...Object.keys(answers).map((signature) => ({ ...subject, answers: without(signature) })),
    ...args.flatMap((operand, index) =>
      !isUsual && isOdd(operand, index) ? withArgument(subject, index, PLAIN_TEXT) : [],
    ),
  ];
}
