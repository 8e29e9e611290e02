import { constantTruth, leadsToThrow } from "../../analysis/conditions.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Body, Instruction, Value } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { Dependence } from "./dependences.js";
import type { Step } from "./steps.js";

/** Calls that do no harm if two threads both make them. */
const REPEATABLE =
  /^(?:<init>|trace|debug|info|warn|warning|error|log|is\p{Lu}\w*|get\w*|set\p{Lu}\w*|append|toString|valueOf|notify(?:All)?|signal(?:All)?|countDown|interrupt|cancel\w*|clear|close|flush|shutdown\w*|hasNext|next|iterator|lock|unlock)$/u;

/** The method throws, or returns another constant, if the test fails, so its caller relies on who won. */
export function isOutcomeTold(body: Body, test: Instruction, sink: Step): boolean {
  if (
    test.block.successors.some(
      (next) =>
        leadsToThrow(next) &&
        next !== sink.instruction.block &&
        !next.instructions.some((each) => canReach(each, sink.instruction)),
    )
  )
    return true;
  return sink.method.returnType === "Z" && new Set(resultsOf(body).map((value) => constantTruth(body, value))).size > 1;
}

export function resultsOf(body: Body): Value[] {
  return body.instructions
    .flatMap(({ op, args }) => (op === "return" ? args : []))
    .flatMap((value) => (body.definitions[value]?.op === "phi" ? body.definitions[value].args : value));
}

export function returnsNull(body: Body): boolean {
  return resultsOf(body).some((value) => constantTruth(body, value) === false);
}

/** The branch has another effect, which two threads would both have. */
export function doesMore({ flow, sink }: Dependence, test: Instruction): boolean {
  return flow.body.instructions.some((each) => {
    const isCount =
      (each.op === "putfield" || each.op === "putstatic") && flow.body.definitions[each.args.at(-1)!]?.op === "binary";
    const isEffect = each.op === "invoke" ? !REPEATABLE.test(each.operand.method.name) : isCount;
    // A flag that is raised after the work says that it has been done, and one that is raised before it claims it.
    const isOnItsWay = (): boolean =>
      canReach(sink.instruction, each) ||
      (sink.operation.part === "contents" && sink.operation.shield !== "atomic" && canReach(each, sink.instruction));
    return (
      isEffect &&
      each !== sink.instruction &&
      flow.testsOf(each.block).includes(test) &&
      isOnItsWay() &&
      !leadsToThrow(each.block)
    );
  });
}

/** How a later call turns out decides whether the act runs, which then notes an outcome, and claims nothing. */
export function notesOutcome({ flow, sink }: Dependence, test: Instruction): boolean {
  const { block } = sink.instruction;
  const isLater = (each: Instruction): boolean => each.id > test.id && each.id < sink.instruction.id;
  const call = flow.body.instructions.find(
    (each) => each.op === "invoke" && each.result >= 0 && isLater(each) && canReach(each, sink.instruction),
  );
  const isAskedLater =
    call !== undefined &&
    flow
      .testsOf(block)
      .some((other) => other.id > call.id && isLater(other) && !other.block.successors.some(leadsToThrow));
  const isAfterFailure = flow.body.instructions.some(
    (each) =>
      isLater(each) &&
      each.block.handlers.some(
        (handler) =>
          handler.type !== undefined &&
          dominatorsOf(flow.body).precedes(handler.block.instructions[0], sink.instruction),
      ),
  );
  return isAskedLater || isAfterFailure;
}
