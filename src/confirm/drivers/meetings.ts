import type { Dice } from "./dice.js";
import type { Made, Verdict } from "./judge.js";
import { needBefore } from "./mutations.js";
import { closureOf, copyOf, type Plan, substitute, type Term, termsOf, withArgument } from "./plan.js";

// Changes to a plan that may bring two threads to the same objects. Each gives undefined where it does not apply.

/** The second thread's call with two objects of one class in each other's place, as in `b.f(a)` for `a.f(b)`. */
export function swapped({ plan, objects }: Verdict, dice: Dice): Plan | undefined {
  const [[first], [second]] = plan.threads;
  const one = dice.pick(objects.filter((made) => second.args.includes(made.term)));
  if (one === undefined) return undefined;
  const twins = objects.filter((made) => made.type === one.type && made !== one);
  const twin = (twins.find((made) => second.args.includes(made.term)) ?? dice.pick(twins))?.term;
  if (twin !== undefined) {
    const args = second.args.map((operand) => (operand === one.term ? twin : operand === twin ? one.term : operand));
    return substitute(plan, [[second, { ...second, args }]]);
  }
  const copy = copyOf(one.term);
  return substitute(
    plan,
    [
      [first, withArgument(first, Math.max(first.args.lastIndexOf(one.term), 0), copy)],
      [second, withArgument(second, second.args.indexOf(one.term), copy)],
    ].filter(([call]) => call.args.includes(one.term)) as [Term, Term][],
  );
}

/** One object stands in for another of its class, or for a stub. */
export function united(verdict: Verdict, dice: Dice): Plan | undefined {
  const dropped = dice.pick(verdict.objects);
  if (dropped === undefined) return undefined;
  const { type: wanted } = dropped;
  const fits = ({ type }: Pick<Made, "type">): boolean =>
    [wanted, ...(wanted.hidden ? wanted.interfaces : [])].some((each) => type.isSubtypeOf(each));
  const kept = dice.pick(needBefore(verdict, dropped.term, 0).known.filter(fits));
  return kept && substitute(verdict.plan, [[dropped.term, kept.term]]);
}

/** The second thread's receiver in the place of the first's, where that can be. */
export function withOneReceiver({ plan, objects }: Verdict): Plan | undefined {
  const [first, second] = plan.threads.map(([call]) => call);
  const [old, kept] = [first, second].map((call) => objects.find((made) => made.term === call.args.at(0)));
  const wanted = first.operation.receiver;
  if (!old || !kept || !wanted || !kept.type.isSubtypeOf(wanted) || closureOf([kept.term]).has(old.term))
    return undefined;
  return substitute(plan, [[old.term, kept.term]]);
}

/** A call of the prefix on a thread of its own, unless its result is needed. */
export function promoted({ prefix, threads }: Plan, call: Term): Plan | undefined {
  const rest = { prefix: prefix.filter((each) => each !== call), threads };
  return termsOf(rest).includes(call) ? undefined : { ...rest, threads: [...threads, [call]] };
}
