import type { JField, JMethod } from "../../../vm/classes/runtime-class.js";
import { isObject, type JValue } from "../../../vm/heap/values.js";
import type { Made, Verdict } from "../trials/judge.js";
import { isQuery } from "../plans/names.js";
import { mentionsOf } from "../library/mentions.js";
import { instanceMethodsOf, type Operation, operationFor, readingOf } from "../library/operations.js";
import { isTerm, layOut, OBJECT, type Operand, parametersOf, type Term, term } from "../plans/plan.js";
import type { Trace } from "../trials/trace.js";
import { isStuck } from "../trials/trials.js";
import type { Workshop } from "../workshop.js";

const MAX_OBSERVATIONS = 4;
const MAX_TRIALS = 16;
const LOOKING = /^(?:<init>|lock|unlock|close|append|valueOf|keySet|values|iterator|next|makeConcat\w*|\w+Value)$/;
/** What `Object.toString` prints differs from run to run. */
const IDENTITY = /@[\da-f]{4}/;

/** Calls that show what the threads may have changed, and change nothing themselves. */
export function observationsFor(workshop: Workshop, verdict: Verdict): Term[] {
  const { trials } = workshop;
  const fields = concernedFields(workshop, verdict);
  const chosen: Term[] = [];
  for (const candidate of queriesOf(workshop, verdict, fields).slice(0, MAX_TRIALS)) {
    const { setup, threads, observations } = layOut({ ...verdict.plan, observations: [candidate] });
    if (chosen.length === MAX_OBSERVATIONS || trials.setUp(setup) !== undefined) break;
    if (threads.some((statements, index) => isStuck(trials.call(statements, undefined, index > 0).mishap))) break;
    const { trace, results, mishap } = trials.call(observations, undefined, true);
    const shows = candidate.operation.kind === "field" || [...fields].some((field) => trace.reads.has(field));
    if (mishap === undefined && shows && isPure(trace, verdict) && isStable(workshop, results.valueAt(0)))
      chosen.push(candidate);
  }
  return chosen;
}

/** The subject, what a thread writes, and the containers that both read. */
function concernedFields({ subject }: Workshop, { calls }: Verdict): Set<JField> {
  const [one, other] = calls.map(({ trace }) => trace);
  const written = [one, other].flatMap(({ writes }) =>
    [...writes].flatMap(([object, fields]) =>
      one.touched.has(object) && other.touched.has(object) ? [...fields] : [],
    ),
  );
  const held = [...one.reads.values()].filter(
    ({ field, value }) => other.reads.has(field) && isObject(value) && /^(?:java\/util\/|\[)/.test(value.type.name),
  );
  return new Set([...(subject ? [subject] : []), ...written, ...held.map(({ field }) => field)]);
}

/** Those that name one of the fields come first. Arguments are those that the threads pass. */
function queriesOf({ library }: Workshop, { plan, objects, calls }: Verdict, fields: ReadonlySet<JField>): Term[] {
  const names = new Set([...fields].map(({ name }) => name));
  const namesOne = (method: JMethod): boolean => mentionsOf(method).reads.some(({ name }) => names.has(name));
  const isLikely = (method: JMethod): boolean =>
    method.type.returns !== "V" &&
    method.type.parameters.length <= 1 &&
    !/^(?:hashCode|equals|compareTo|clone)$/.test(method.name) &&
    method.owner.origin.kind !== "platform" &&
    (isQuery(method.name) || (namesOne(method) && method.type.parameters.length === 0 && onlyLooks(method)));
  const passed = plan.threads.flat().flatMap(({ operation, args }) =>
    parametersOf(operation, args.length)
      .map((type, index) => ({ type, operand: args[index] }))
      .slice(+!!operation.receiver),
  );
  const callsOf = (operation: Operation | undefined, receiver: Operand[]): Term[] => {
    if (operation === undefined) return [];
    const wanted = parametersOf(operation).at(receiver.length);
    if (wanted === undefined) return [term(operation, ...receiver)];
    const keys = passed.filter(
      ({ type, operand }) => type === wanted || (wanted === OBJECT && type.length > 1 && !isTerm(operand)),
    );
    const distinct = new Map(keys.map(({ operand }) => [isTerm(operand) ? operand : JSON.stringify(operand), operand]));
    return [...distinct.values()].slice(0, 2).map((key) => term(operation, ...receiver, key));
  };
  const shared = objects.filter(({ object }) => calls.some(({ trace }) => trace.touched.has(object)));
  const statics = [...new Set([...fields].flatMap(({ isStatic, owner }) => (isStatic ? owner : [])))];
  const sources: { method: JMethod; made?: Made }[] = [
    ...shared.flatMap((made) => instanceMethodsOf(made.type).map((method) => ({ method, made }))),
    ...statics.flatMap(({ methods }) => methods.filter(({ isStatic }) => isStatic).map((method) => ({ method }))),
  ].filter(({ method }) => isLikely(method));
  const rankOf = ({ method }: { method: JMethod }): number =>
    (namesOne(method) ? 0 : /^(?:size|toString|length)$/.test(method.name) ? 2 : 4) + method.type.parameters.length;
  const readings = [...fields].flatMap((field) =>
    field.isStatic
      ? callsOf(readingOf(library, field), [])
      : shared.flatMap((made) =>
          made.type.isSubtypeOf(field.owner) ? callsOf(readingOf(library, field), [made.term]) : [],
        ),
  );
  return [
    ...sources
      .sort((one, other) => rankOf(one) - rankOf(other))
      .slice(0, 2 * MAX_TRIALS)
      .flatMap(({ method, made }) => callsOf(operationFor(library, method, made?.type), made ? [made.term] : [])),
    ...readings,
  ];
}

function onlyLooks(method: JMethod): boolean {
  const { writes, calls } = mentionsOf(method);
  return writes.length === 0 && calls.every(({ name }) => isQuery(name) || LOOKING.test(name));
}

/** It may fill in objects of its own, such as a copy that it returns. */
function isPure({ writes }: Trace, { calls, objects }: Verdict): boolean {
  return [...writes.keys()].every(
    (written) =>
      !objects.some(({ object }) => object === written) && !calls.some(({ trace }) => trace.touched.has(written)),
  );
}

function isStable({ vm }: Workshop, value: JValue): boolean {
  return !isObject(value) || value.type.name !== "java/lang/String" || !IDENTITY.test(vm.strings.textOf(value));
}
