import { isObject } from "../../../vm/heap/values.js";
import { enlivened } from "./enlivening.js";
import type { Goal } from "../trials/goal.js";
import { sceneOf, type Verdict } from "../trials/judge.js";
import { neighbourOf } from "../plans/literals.js";
import { isQuery } from "../plans/names.js";
import { instanceMethodsOf, type Operation, operationFor } from "../library/operations.js";
import {
  closureOf,
  copyOf,
  isTerm,
  OBJECT,
  type Operand,
  type Plan,
  substitute,
  type Term,
  term,
} from "../plans/plan.js";
import { swapped } from "./sharing.js";
import type { Workshop } from "../workshop.js";

const ENRICHING_TRIALS = 8;
/** Here harm needs both threads to act on one key. */
const SAME_KEY_RULES = new Set(["check-then-act", "non-atomic-method", "racy-lazy-init", "double-checked-locking"]);

const call = (owner: string, name: string, descriptor: string): Operation => ({
  kind: "call",
  owner,
  name,
  descriptor,
});
/** By the type of a result: the calls, each on the result of the one before, that start a traversal of it. */
const NEXT = call("java/util/Iterator", "next", `()${OBJECT}`);
const ITERATOR = call("java/lang/Iterable", "iterator", "()Ljava/util/Iterator;");
const TRAVERSALS: readonly (readonly Operation[])[] = [
  [NEXT],
  [call("java/util/Enumeration", "nextElement", `()${OBJECT}`)],
  [ITERATOR, NEXT],
  [call("java/util/Map", "keySet", "()Ljava/util/Set;"), ITERATOR, NEXT],
  [call("java/util/stream/Stream", "toArray", `()[${OBJECT}`)],
];

/** Plans like one in which two threads meet, which give a bad schedule more to spoil; the likeliest first. */
export function variantsOf(workshop: Workshop, found: Verdict, goals: readonly Goal[]): Verdict[] {
  const { dice, judge, rule, trials } = workshop;
  const vary = (verdict: Verdict | undefined, change: (verdict: Verdict) => Plan | undefined): Verdict | undefined => {
    const plan = verdict && change(verdict);
    const varied = plan && judge.verdictOn(plan, goals);
    return varied !== undefined && varied.score <= found.score ? varied : undefined;
  };
  if (workshop.isDeadlock) return [found];
  const distinct = vary(found, withDistinctArguments);
  const plain = SAME_KEY_RULES.has(rule) ? [found, distinct] : [distinct, found];

  const enriched = enrich(workshop, plain[0] ?? found, goals);
  const filled = vary(
    vary(plain[0] ?? found, (each) => rehearsed(each, 2)),
    rehearsed,
  );
  const using = [filled, enriched, found].map((verdict) => vary(verdict, (each) => withResultsUsed(workshop, each)));
  const crossed = vary(found, (each) => (passesItsLike(each) ? swapped(each, dice) : undefined));
  const lively = enlivened(workshop, plain[0] ?? found, goals);
  const repeated = vary(enriched ?? plain[0] ?? found, withSecondCalls);
  const ordered =
    rule === "leaked-guarded-state"
      ? [...using, enriched, ...plain]
      : [...plain, crossed, enriched, lively, filled, ...using.slice(1), repeated];
  const variants = ordered.filter((verdict) => verdict !== undefined);
  // Each schedule would otherwise wait for the JDK to load its locales or its security providers.
  return trials.hasCostlyFirstUse
    ? variants.map((verdict) => vary(verdict, rehearsed) ?? vary(verdict, rehearsedApart) ?? verdict)
    : variants;
}

/** The second thread passes other constants than it did, and so do the objects that only it uses. */
function withDistinctArguments({ plan }: Verdict): Plan | undefined {
  const shared = closureOf([...plan.prefix, ...plan.threads[0]]);
  const [second] = plan.threads[1];
  const shifted = shiftedBy(second, 1, (operand) => !shared.has(operand) || isValue(operand));
  return substitute(plan, [[second, shifted]]);
}

function passesItsLike({ plan, objects }: Verdict): boolean {
  const types = objects.filter((made) => plan.threads[1][0].args.includes(made.term)).map(({ type }) => type);
  return types.slice(1).includes(types[0]);
}

/** An object of the JDK, which the threads need not share. */
function isValue({ operation }: Term): boolean {
  return operation.kind === "array" || (operation.kind !== "stub" && operation.owner.startsWith("java/"));
}

function shiftedBy(subject: Term, distance: number, isOwn: (operand: Term) => boolean): Term {
  const shift = (operand: Operand, index: number): Operand => {
    if (!isTerm(operand)) return neighbourOf(operand, distance);
    return (index > 0 || !subject.operation.receiver) && isOwn(operand) ? shiftedBy(operand, distance, isOwn) : operand;
  };
  return { ...subject, args: subject.args.map(shift) };
}

/** A prefix that puts something into the fields that both threads use, so that they do not act on zeros. */
function enrich(
  { judge, mutations, dice, subject }: Workshop,
  verdict: Verdict,
  goals: readonly Goal[],
): Verdict | undefined {
  let best = verdict;
  const [one, other] = verdict.calls.map(({ trace }) => trace);
  const reads = [...one.reads.values(), ...other.reads.values()].filter(
    ({ field, target }) => field === subject || (one.touched.has(target) && other.touched.has(target)),
  );
  reads.sort((first, second) => +(second.field === subject) - +(first.field === subject));
  for (let count = 0; count < ENRICHING_TRIALS && best.plan.prefix.length < verdict.plan.prefix.length + 2; count++) {
    const read = count < 2 ? reads.at(0) : dice.favour(reads);
    const plan = read && mutations.pull(sceneOf(best, 0), read, true);
    const added = plan?.prefix.find((each) => !best.plan.prefix.includes(each));
    if (plan === undefined || added === undefined) continue;
    // The first call uses the threads' key, and the second another.
    const varied = best === verdict ? plan : substitute(plan, [[added, shiftedBy(added, 2, isValue)]]);
    const richer = judge.verdictOn(varied, goals);
    if (richer !== undefined && richer.score <= verdict.score && (isObject(read?.value) || differs(richer, verdict)))
      best = richer;
  }
  return best === verdict ? undefined : best;
}

/** Whether the threads read other numbers, run other code or give other results. */
function differs(one: Verdict, other: Verdict): boolean {
  const summaryOf = ({ calls }: Verdict): string =>
    calls
      .map(({ trace, results }) =>
        [
          trace.covered.size,
          ...[...results.values, ...[...trace.reads.values()].map(({ value }) => value)].map((value) =>
            isObject(value) ? "object" : value,
          ),
        ].join(),
      )
      .join(";");
  return summaryOf(one) !== summaryOf(other);
}

/** Each thread goes on to look into what its call returned: a view of guarded state, or an object that may be half made. */
function withResultsUsed({ library }: Workshop, { plan, calls }: Verdict): Plan | undefined {
  const threads = plan.threads.map(([first], index) => {
    const value = calls[index].results.valueAt(0);
    if (!isObject(value) || first.operation.kind === "stub") return [first];
    const { type } = value;
    const traversal = TRAVERSALS.find(([{ owner }]) => [...type.allSupertypes].some(({ name }) => name === owner));
    if (traversal !== undefined)
      return traversal.reduce((chain, operation) => [...chain, term(operation, chain[chain.length - 1])], [first]);
    const getters = instanceMethodsOf(type).filter(
      ({ name, owner, type: { parameters, returns } }) =>
        owner.origin.kind !== "platform" &&
        isQuery(name) &&
        !/^(?:hashCode|toString)$/.test(name) &&
        parameters.length === 0 &&
        returns !== "V",
    );
    return [
      first,
      ...getters
        .flatMap((method) => operationFor(library, method, type) ?? [])
        .slice(0, 2)
        .map((operation) => term(operation, first)),
    ];
  });
  return threads.some(({ length }) => length > 1) ? { ...plan, threads } : undefined;
}

/** The threads' calls are made once beforehand, with other constants. */
function rehearsed({ plan }: Verdict, distance = 3): Plan {
  const calls = new Map(plan.threads.map(([first]) => [first.operation, shiftedBy(first, distance, isValue)]));
  return { ...plan, prefix: [...plan.prefix, ...calls.values()] };
}

/** As `rehearsed`, on objects of their own. */
function rehearsedApart({ plan }: Verdict): Plan {
  const calls = new Map(plan.threads.map(([first]) => [first.operation, copyOf(first)]));
  return { ...plan, prefix: [...calls.values(), ...plan.prefix] };
}

/** Some windows open only for a value that is changed twice, or read twice. */
function withSecondCalls({ plan }: Verdict): Plan {
  return { ...plan, threads: plan.threads.map(([first]) => [first, shiftedBy(first, 2, isValue)]) };
}
