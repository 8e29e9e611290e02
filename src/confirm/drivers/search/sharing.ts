import { isOwnClass } from "../../../explore/scope.js";
import type { JClass } from "../../../vm/classes/runtime-class.js";
import type { Dice } from "../dice.js";
import type { Verdict } from "../trials/judge.js";
import { needBefore } from "./mutations.js";
import { closureOf, copyOf, type Plan, substitute, type Term, termsOf, withArgument } from "../plans/plan.js";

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

/** Whether it may serve where the other does. Running the plan tells for certain. */
function canStandIn(type: JClass, other: JClass): boolean {
  const roles = [
    other,
    ...[...other.allSupertypes].filter((each) => each.isInterface && (other.hidden !== undefined || isOwnClass(each))),
  ];
  return roles.some((role) => type.isSubtypeOf(role));
}

/** One object stands in for another. */
export function united(verdict: Verdict, dice: Dice): Plan | undefined {
  const dropped = dice.pick(verdict.objects);
  if (dropped === undefined) return undefined;
  const kept = dice.pick(
    needBefore(verdict, dropped.term, 0).known.filter(({ type }) => canStandIn(type, dropped.type)),
  );
  return kept && substitute(verdict.plan, [[dropped.term, kept.term]]);
}

/** The second thread's receiver in the place of an object like it that the first uses. */
export function withOneReceiver({ plan, objects }: Verdict, dice: Dice): Plan | undefined {
  const kept = objects.find((made) => made.term === plan.threads[1][0].args.at(0));
  if (kept === undefined) return undefined;
  const [own, used] = [closureOf([kept.term]), closureOf(plan.threads[0])];
  const old = dice.pick(
    objects.filter((made) => used.has(made.term) && !own.has(made.term) && canStandIn(kept.type, made.type)),
  );
  return old && substitute(plan, [[old.term, kept.term]]);
}

/** A call of the prefix on a thread of its own, unless its result is needed. */
export function promoted({ prefix, threads }: Plan, call: Term): Plan | undefined {
  const rest = { prefix: prefix.filter((each) => each !== call), threads };
  return termsOf(rest).includes(call) ? undefined : { ...rest, threads: [...threads, [call]] };
}
