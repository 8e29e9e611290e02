import type { Constant } from "../classfile/constant-pool.js";
import type { ElementKind, ValueKind } from "./instruction.js";

/** The computational type of a field descriptor. */
export function kindOfType(descriptor: string): ValueKind {
  if (descriptor.length > 1) return "ref";
  return descriptor === "J" ? "long" : descriptor === "D" ? "double" : descriptor === "F" ? "float" : "int";
}

/** As `kindOfType`, with undefined for `V`. */
export function kindOfResult(descriptor: string): ValueKind | undefined {
  return descriptor === "V" ? undefined : kindOfType(descriptor);
}

export function kindOfElement(element: ElementKind): ValueKind {
  return element === "byte" || element === "char" || element === "short" ? "int" : element;
}

export function kindOfConstant(constant: Constant): ValueKind {
  switch (constant.kind) {
    case "int":
    case "long":
    case "float":
    case "double":
      return constant.kind;
    case "dynamic":
      return kindOfType(constant.value.descriptor);
    default:
      return "ref";
  }
}

/** Whether loading the constant links something, and so may throw (JVMS 5.4.3). */
export function needsResolution({ kind }: Constant): boolean {
  return kind === "class" || kind === "methodType" || kind === "methodHandle" || kind === "dynamic";
}

/** The number of local variable slots, or stack words, that a value takes. */
export function widthOf(kind: string): 1 | 2 {
  return kind === "long" || kind === "double" ? 2 : 1;
}
