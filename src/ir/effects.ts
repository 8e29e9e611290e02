import type { Body, Instruction } from "./instruction.js";

/**
 * Whether the instruction can throw, errors of linking and initialisation included. Errors that the JVM may raise
 * anywhere (JVMS 6.3) do not count. Without `body`, every division is taken to be one of integers.
 */
export function mayThrow(instruction: Instruction, body?: Body): boolean {
  switch (instruction.op) {
    case "binary": {
      const kind = body?.kinds[instruction.result];
      return (instruction.operand === "div" || instruction.operand === "rem") && kind !== "float" && kind !== "double";
    }
    case "const":
    case "negate":
    case "convert":
    case "compare":
    case "caught":
    case "phi":
    case "if":
    case "switch":
    case "return":
      return false;
    default:
      return true;
  }
}

/** Whether an exception that the instruction throws can leave the method without passing through a handler. */
export function exceptionalExit(instruction: Instruction, body?: Body): boolean {
  return (
    mayThrow(instruction, body) &&
    !instruction.block.handlers.some(({ type }) => type === undefined || type === "java/lang/Throwable")
  );
}
