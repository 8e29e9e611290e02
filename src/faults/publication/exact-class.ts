import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Body, Value } from "../../ir/instruction.js";
import type { Program, Site } from "../../program/program.js";

const MAX_DOMINATORS = 16;

/** The site is under `if (getClass() == Own.class)`, so it never runs for an instance of a subclass. */
export function isForExactClass(program: Program, { method, instruction }: Site): boolean {
  if (method.isStatic) return false;
  const body = program.body(method)!;
  let block: Block | undefined = instruction.block;
  for (let left = MAX_DOMINATORS; block !== undefined && left > 0; left--) {
    const test = block.predecessors.length === 1 ? block.predecessors[0].instructions.at(-1) : undefined;
    const isEqual = test?.op === "if" && test.block.successors[["eq", "ne"].indexOf(test.operand)] === block;
    if (
      isEqual &&
      test.args.some((arg) => isClassOfThis(body, arg)) &&
      test.args.some((arg) => isLiteral(body, arg, method.owner.name))
    )
      return true;
    block = dominatorsOf(body).immediate(block);
  }
  return false;
}

function isClassOfThis({ definitions }: Body, value: Value): boolean {
  const call = definitions[value];
  return call?.op === "invoke" && call.operand.method.name === "getClass" && call.args[0] === 0;
}

function isLiteral({ definitions }: Body, value: Value, type: string): boolean {
  const load = definitions[value];
  return load?.op === "load-constant" && load.operand.kind === "class" && load.operand.value === type;
}
