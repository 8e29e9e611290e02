import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth, leadsToThrow, truthOnEdge, truthsOnWayTo } from "../../analysis/conditions.js";
import type { Body, Instruction, Value } from "../../ir/instruction.js";
import { doesMore, isOutcomeTold, notesOutcome } from "./branches.js";
import type { Consequence } from "./consequences.js";
import type { Dependence } from "./dependences.js";
import { decides } from "./derivation.js";
import { isMutableObject } from "./mutability.js";
import { isDereferenced } from "./null-uses.js";
import { changes } from "./state.js";
import type { Step } from "./steps.js";

const CLOCK = /^(?:currentTimeMillis|nanoTime)$/;

/** What goes wrong where a variable is tested, and then written. */
export function ofGuardedWrite(analysis: Analysis, dependence: Dependence, test: Instruction): Consequence | undefined {
  const { source, sink, flow } = dependence;
  const { body, method } = flow;
  const isOrdering = test.op === "if" && test.operand !== "eq" && test.operand !== "ne";
  if (sink.operation.effect === "updates" || flow.isUpdate(sink)) {
    if (isDecidedByUpdate(dependence, test)) return undefined;
    // A limit is tested for the amount that is then added.
    const amounts =
      sink.operation.shield === "atomic" ? sink.inputs.filter((input) => isResultOfCall(body, input)) : [];
    if (amounts.some((amount) => body.definitions[amount]!.id > test.id)) return "none";
    const isLimit =
      isOrdering ||
      sink.operation.shield === "guard" ||
      source.instruction !== source.operation.instruction ||
      test.args.length === 2;
    return isLimit &&
      (sink.operation.shield === "guard" || isOutcomeTold(body, test, sink) || doesMore(dependence, test))
      ? "both-pass"
      : "none";
  }
  const isDirect = sink.instruction === sink.operation.instruction;
  const stored = sink.inputs.at(-1);
  const constant =
    stored === undefined
      ? constantTruth(analysis.program.body(sink.operation.method)!, sink.operation.instruction.args.at(-1)!)
      : constantTruth(body, stored);
  if (stored === undefined && (isDirect || constant === undefined)) return undefined;
  const { block } = sink.instruction;
  const seen = truthsOnWayTo(body, block, block).find(({ value }) => value === source.instruction.result);
  const isReference =
    body.kinds[source.instruction.result] === "ref" ||
    (sink.operation.part === "field" && sink.operation.field!.descriptor.length > 1);
  if (seen && constant === undefined)
    return (!seen.isTrue || body.kinds[source.instruction.result] === "int") &&
      isReference &&
      isMutableObject(analysis, method, stored!)
      ? "two-objects"
      : undefined;
  if (seen && (constant === seen.isTrue || isReference)) return constant === seen.isTrue ? undefined : "none";
  const compared = test.args.flatMap((arg) =>
    body.definitions[arg]?.op === "compare" ? body.definitions[arg].args : arg,
  );
  const isStoredAsGiven =
    isDirect ||
    analysis.program.body(sink.operation.method)!.definitions[sink.operation.instruction.args.at(-1)!] === undefined;
  if (constant === undefined && isStoredAsGiven && compared.includes(stored!))
    return !isOrdering
      ? undefined
      : test.block.successors.some(leadsToThrow) || isTime(body, stored!)
        ? "none"
        : "lost-update";
  if (!seen && constant !== undefined && isTakenIfAlready(body, test, sink, source, constant)) return undefined;
  if (isOrdering) return sink.operation.shield === "guard" ? "lost-update" : "none";
  const isFlag = sink.operation.field?.descriptor === "Z" || sink.operation.shield === "atomic";
  const isState =
    (seen ? isFlag || constant === true : constant !== undefined) || body.definitions[stored!]?.op === "getstatic";
  const isClaim = sink.operation.shield === "guard" || !notesOutcome(dependence, test);
  return isState && isClaim && (doesMore(dependence, test) || isOutcomeTold(body, test, sink)) ? "both-pass" : "none";
}

/** `if (current != null) current.run()`. */
export function ofRereading({ source, sink, test, flow: { body } }: Dependence): Consequence | undefined {
  const { block, result } = sink.instruction;
  const isSeenPresent = truthsOnWayTo(body, block, block).some(
    ({ value, isTrue }) => isTrue && value === source.instruction.result,
  );
  return test && isSeenPresent && sink.feedsResult && body.kinds[result] === "ref" && isDereferenced(body, result)
    ? "gone"
    : undefined;
}

/** What an update returns is tested in its turn, so the first test was only a short cut. */
function isDecidedByUpdate({ flow, sink }: Dependence, test: Instruction): boolean {
  const isUpdate = ({ place, operation, instruction: { id, result } }: Step): boolean =>
    place === sink.place && changes(operation) && result >= 0 && id > test.id && id <= sink.instruction.id;
  return flow.steps
    .filter(isUpdate)
    .some((update) => flow.body.instructions.some((each) => each.op === "if" && decides(flow, each, update)));
}

/** Two threads that both store the time of day store much the same. */
function isTime({ definitions }: Body, value: Value): boolean {
  const call = definitions[value];
  return call?.op === "invoke" && CLOCK.test(call.operand.method.name);
}

function isResultOfCall(body: Body, value: Value): boolean {
  const definition = body.definitions[value];
  return definition?.op === "invoke" && definition.args.length > 1;
}

/** The test leads to the store also where it finds the value that is stored, so it claims nothing. */
function isTakenIfAlready(body: Body, test: Instruction, sink: Step, source: Step, stored: boolean): boolean {
  return test.block.successors.some((next, index) => {
    const truth = truthOnEdge(body, test.block, index);
    return truth?.value === source.instruction.result && truth.isTrue === stored && next === sink.instruction.block;
  });
}
