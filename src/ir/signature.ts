import { parseMethodType } from "../classfile/descriptor.js";
import type { Body, Instruction, ValueKind } from "./instruction.js";
import { kindOfConstant, kindOfElement, kindOfResult, kindOfType, needsResolution } from "./kinds.js";

/** The kind of an instruction's result, if it has one, and then those of its arguments. */
export type Signature = readonly [result: ValueKind | undefined, ...args: ValueKind[]];

/**
 * The kinds that an instruction should have. Where an operation takes several, its first argument chooses.
 * Undefined if there is no such form of the operation.
 */
export function signatureOf(instruction: Instruction, body: Body): Signature | undefined {
  const { args } = instruction;
  const first = body.kinds[args[0]];
  const isIntegral = first === "int" || first === "long";
  const isFloating = first === "float" || first === "double";
  switch (instruction.op) {
    case "const":
    case "load-constant":
      return needsResolution(instruction.operand) === (instruction.op === "load-constant")
        ? [kindOfConstant(instruction.operand)]
        : undefined;
    case "binary":
      if (["shl", "shr", "ushr"].includes(instruction.operand)) return isIntegral ? [first, first, "int"] : undefined;
      if (["and", "or", "xor"].includes(instruction.operand)) return isIntegral ? [first, first, first] : undefined;
      return isIntegral || isFloating ? [first, first, first] : undefined;
    case "negate":
      return isIntegral || isFloating ? [first, first] : undefined;
    case "convert": {
      const to = kindOfElement(instruction.operand);
      if (to !== instruction.operand) return ["int", "int"];
      return (isIntegral || isFloating) && first !== to ? [to, first] : undefined;
    }
    case "compare":
      return (instruction.operand === 0 ? first === "long" : isFloating) ? ["int", first, first] : undefined;
    case "getfield":
      return [kindOfType(instruction.operand.descriptor), "ref"];
    case "putfield":
      return [undefined, "ref", kindOfType(instruction.operand.descriptor)];
    case "getstatic":
      return [kindOfType(instruction.operand.descriptor)];
    case "putstatic":
      return [undefined, kindOfType(instruction.operand.descriptor)];
    case "arrayload":
      return [kindOfElement(instruction.operand), "ref", "int"];
    case "arraystore":
      return [undefined, "ref", "int", kindOfElement(instruction.operand)];
    case "arraylength":
    case "instanceof":
      return ["int", "ref"];
    case "new":
    case "caught":
      return ["ref"];
    case "newarray":
      return args.length > 0 && instruction.operand.startsWith("[".repeat(args.length))
        ? ["ref", ...args.map(() => "int" as const)]
        : undefined;
    case "invoke":
      return methodSignature(instruction.operand.method.descriptor, instruction.operand.dispatch !== "static");
    case "invokedynamic":
      return methodSignature(instruction.operand.descriptor, false);
    case "cast":
    case "monitorenter":
    case "monitorexit":
    case "throw":
      return [undefined, "ref"];
    case "phi":
      return args.length > 0 ? [first, ...instruction.block.predecessors.map(() => first)] : undefined;
    case "if": {
      const kind = first === "ref" && (instruction.operand === "eq" || instruction.operand === "ne") ? "ref" : "int";
      return args.length === 1 ? [undefined, kind] : [undefined, kind, kind];
    }
    case "switch":
      return [undefined, "int"];
    case "return":
      return args.length === 0 ? [undefined] : [undefined, first];
  }
}

export function methodSignature(descriptor: string, hasReceiver: boolean): Signature {
  const { parameters, returns } = parseMethodType(descriptor);
  return [kindOfResult(returns), ...(hasReceiver ? (["ref"] as const) : []), ...parameters.map(kindOfType)];
}
