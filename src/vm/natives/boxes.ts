import type { MemberRef } from "../../classfile/constant-pool.js";
import { javaTypeOf } from "../../classfile/descriptor.js";
import { kindOfType } from "../../ir/kinds.js";
import type { JClass } from "../classes/runtime-class.js";
import { conversionOf } from "../engine/operators.js";
import type { JValue, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";

/** By descriptor. */
export const WRAPPERS: Readonly<Record<string, string>> = {
  Z: "java/lang/Boolean",
  B: "java/lang/Byte",
  C: "java/lang/Character",
  S: "java/lang/Short",
  I: "java/lang/Integer",
  J: "java/lang/Long",
  F: "java/lang/Float",
  D: "java/lang/Double",
};

/** JLS 5.1.2. */
const WIDER: Readonly<Record<string, string>> = {
  Z: "",
  B: "SIJFD",
  C: "IJFD",
  S: "IJFD",
  I: "JFD",
  J: "FD",
  F: "D",
  D: "",
};

export function primitiveOf(wrapper: string): string | undefined {
  return Object.keys(WRAPPERS).find((descriptor) => WRAPPERS[descriptor] === wrapper);
}

export function boxing(primitive: string): MemberRef {
  return { owner: WRAPPERS[primitive], name: "valueOf", descriptor: `(${primitive})L${WRAPPERS[primitive]};` };
}

export function unboxing(primitive: string): MemberRef {
  return { owner: WRAPPERS[primitive], name: `${javaTypeOf(primitive, String)}Value`, descriptor: `()${primitive}` };
}

export function widens(from: string, to: string): boolean {
  return from === to || WIDER[from].includes(to);
}

/** Undefined if there is no such widening. */
export function widen(value: JValue, from: string, to: string): JValue {
  return widens(from, to) ? conversionOf(kindOfType(from), kindOfType(to))(value, undefined) : undefined;
}

/** What reflection passes for an argument: the object, or its widened value. Undefined if it does not fit. */
export function unbox({ heap }: Vm, object: Ref, type: JClass): JValue {
  if (type.primitive === undefined) return object === null || object.type.isSubtypeOf(type) ? object : undefined;
  const from = object === null ? undefined : primitiveOf(object.type.name);
  return object === null || from === undefined
    ? undefined
    : widen(heap.get<JValue>(object, "value"), from, type.primitive);
}

/** Ends a native with the value as an object. */
export function returnBoxed({ control }: Vm, value: JValue, descriptor: string): JValue {
  if (descriptor.length > 1 || descriptor === "V") return descriptor === "V" ? null : value;
  const method = boxing(descriptor);
  return control.callStatic(method.owner, method.name, method.descriptor, [value]);
}
