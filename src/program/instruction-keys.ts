import type { Instruction } from "../ir/instruction.js";
import { calledBy } from "./dispatch.js";

/** The name of the method that an instruction calls or makes a lambda of, or of the field that it writes. */
export function memberNamedBy(instruction: Instruction): string | undefined {
  if (instruction.op === "putfield" || instruction.op === "putstatic") return instruction.operand.name;
  return instruction.op === "invoke" || instruction.op === "invokedynamic"
    ? calledBy(instruction)?.method.name
    : undefined;
}

/** The class of which an instruction makes or initialises an instance. */
export function classMadeBy(instruction: Instruction): string | undefined {
  if (instruction.op === "new") return instruction.operand;
  const ref =
    instruction.op === "invoke" || instruction.op === "invokedynamic" ? calledBy(instruction)?.method : undefined;
  return ref?.name === "<init>" ? ref.owner : undefined;
}
