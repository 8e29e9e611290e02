import type { Body, Instruction, Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";

export function isDereferenced(body: Body, value: Value): boolean {
  const dereferences = (use: Instruction): boolean =>
    use.op === "invoke"
      ? use.operand.dispatch !== "static"
      : ["getfield", "putfield", "arraylength", "arrayload", "monitorenter"].includes(use.op);
  return !isTestedForNull(body, value) && usesOf(body)[value].some((use) => use.args[0] === value && dereferences(use));
}

export function isTestedForNull(body: Body, value: Value): boolean {
  return usesOf(body)[value].some(
    (use) =>
      use.op === "if" ||
      use.op === "instanceof" ||
      (use.op === "phi" && usesOf(body)[use.result].some(({ op }) => op === "if")),
  );
}
