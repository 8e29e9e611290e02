import type { Analysis } from "../../analysis/analysis.js";
import type { Body, Instruction, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import { doesMore, isOutcomeTold, notesOutcome, returnsNull } from "./branches.js";
import type { Consequence } from "./consequences.js";
import type { Dependence } from "./dependences.js";
import { haveOneKey, isMadeFrom } from "./derivation.js";
import { isMutableObject } from "./mutability.js";
import { isDereferenced, isTestedForNull } from "./null-uses.js";
import { nameOf } from "./state.js";
import type { Step } from "./steps.js";

const MEMBERSHIP_TESTS = /^(?:contains|containsKey|get|indexOf)$/;
const SIZE_TESTS = /^(?:size|isEmpty|peek|peekFirst|peekLast|empty|length|remainingCapacity)$/;
const INSERTIONS = /^(?:put|add|addElement|addFirst|addLast|offer|push)$/;
/** These throw on an empty collection, where their siblings return null. */
const THROWING =
  /^(?:firstElement|lastElement|getFirst|getLast|element|pop|removeFirst|removeLast|firstKey|lastKey|first|last)$/;
/** Code that tests for no more than these is about to take them all. */
const FEW_ELEMENTS = 4;

/** What goes wrong where a collection is tested, and then read or taken from. */
export function ofLookUp(
  analysis: Analysis,
  { source, sink, test, flow: { body } }: Dependence,
): Consequence | undefined {
  const [asked, done] = [nameOf(source.operation), nameOf(sink.operation)];
  const descriptor =
    sink.operation.instruction.op === "invoke" ? sink.operation.instruction.operand.method.descriptor : "";
  const isIndexed = descriptor.startsWith("(I");
  if (catchesFailure(sink) || catchesFailure(sink.operation)) return undefined;
  if (!test) return isIndexed && (SIZE_TESTS.test(asked) || asked === "indexOf") ? "gone" : undefined;
  if (asked === "size" && !isIndexed && isAgainstLimit(body, test, source)) return "none";
  if (
    SIZE_TESTS.test(asked) &&
    (isIndexed || THROWING.test(done) || (done === "remove" && descriptor.startsWith("()")))
  )
    return "gone";
  const isSameKey =
    MEMBERSHIP_TESTS.test(asked) && (done === "get" || done === "remove") && haveOneKey(analysis, source, sink);
  if (!isSameKey && !(SIZE_TESTS.test(asked) && /^(?:poll|peek)/.test(done))) return undefined;
  const { result } = sink.instruction;
  if (!sink.feedsResult || result < 0 || body.kinds[result] !== "ref" || usesOf(body)[result].length === 0)
    return "none";
  // A null that is returned is what the caller gets for a missing key anyway.
  const mayBeNull =
    usesOf(body)[result].every(({ op }) => op === "cast" || op === "return" || op === "phi") && returnsNull(body);
  return isTestedForNull(body, result)
    ? undefined
    : isDereferenced(body, result) || (asked !== "get" && !mayBeNull)
      ? "gone"
      : "none";
}

/** What goes wrong where a collection is tested, and then added to. */
export function ofInsertion(analysis: Analysis, dependence: Dependence, test: Instruction): Consequence | undefined {
  const { source, sink, flow } = dependence;
  const { body, method } = flow;
  const asked = nameOf(source.operation);
  if (!INSERTIONS.test(nameOf(sink.operation))) return undefined;
  const isTold = isOutcomeTold(body, test, sink);
  if (asked === "size" || asked === "remainingCapacity") return isTold ? "both-pass" : "none";
  if (!MEMBERSHIP_TESTS.test(asked) || !haveOneKey(analysis, source, sink)) return undefined;
  if (sink.instruction.result >= 0 && usesOf(body)[sink.instruction.result].length > 0) return undefined;
  if (nameOf(sink.operation) !== "put") {
    const isSet = analysis.program.hierarchy.isSubtype(analysis.aliases.typeOf(method, sink.place), "java/util/Set");
    return !isSet || isTold || (doesMore(dependence, test) && !notesOutcome(dependence, test)) ? "both-pass" : "none";
  }
  const stored = sink.inputs.at(-1)!;
  if (sink.inputs.length > 1 && isMutableObject(analysis, method, stored))
    return isOnlyOverwritten(body, source.instruction.result) ? "none" : "two-objects";
  const isGiven = analysis.values.sources(method, stored).every(({ instruction }) => instruction === undefined);
  if (isGiven) return isTold ? "both-pass" : "none";
  // The first count, where the other branch adds to it.
  const addsToIt = (other: Step): boolean =>
    other !== sink &&
    other.place === sink.place &&
    nameOf(other.operation) === "put" &&
    flow
      .sourcesOf(other.inputs.slice(1))
      .some((read) => read.place === sink.place && isMadeFrom(analysis, { flow, source: read, sink: other }));
  return flow.steps.some(addsToIt) ? "lost-update" : undefined;
}

/** Each thread has an entry of its own. */
export function isKeyedByThread({ definitions }: Body, { inputs }: Step): boolean {
  const isOfThread = (value: Value, depth: number): boolean => {
    const call = definitions[value];
    if (call?.op !== "invoke" || depth === 0) return false;
    const { owner, name } = call.operand.method;
    if (owner === "java/lang/Thread" && name === "currentThread") return true;
    return /^(?:getId|threadId|valueOf)$/.test(name) && isOfThread(call.args[0], depth - 1);
  };
  return inputs.length > 0 && isOfThread(inputs[0], 3);
}

/** A holder that is found is only given a new value, so the last thread wins with one holder as with two. */
function isOnlyOverwritten(body: Body, found: Value): boolean {
  const uses = usesOf(body)[found].filter(({ op }) => op !== "if" && op !== "cast");
  return uses.length > 0 && uses.every((use) => use.op === "invoke" && use.operand.method.name === "set");
}

function catchesFailure({ instruction }: Pick<Step, "instruction">): boolean {
  return instruction.block.handlers.some(
    ({ type }) => type !== undefined && /(?:NoSuchElement|IndexOutOfBounds|EmptyStack)Exception$/.test(type),
  );
}

/** `size() > max`, as before an eviction: the collection is then far from empty. */
function isAgainstLimit({ definitions }: Body, test: Instruction, size: Step): boolean {
  const isLimit = (value: Value): boolean => {
    const definition = definitions[value];
    return definition?.op !== "const" || Number(definition.operand.value) > FEW_ELEMENTS;
  };
  const comparison = definitions[test.args[0]];
  const compared = comparison?.op === "compare" ? comparison.args : test.args;
  const isSize = (value: Value): boolean =>
    value === size.instruction.result || (definitions[value]?.op === "convert" && isSize(definitions[value].args[0]));
  const isOrdering = test.op === "if" && test.operand !== "eq" && test.operand !== "ne";
  return isOrdering && compared.some(isSize) && compared.some((value) => !isSize(value) && isLimit(value));
}
