import type { JClass } from "../classes/runtime-class.js";
import { whereAre } from "../classes/whereabouts.js";
import type { JArray, JObject, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { JavaError } from "./interruptions.js";

// The exceptions that instructions throw, with the messages of the JDK's own VM.

export function nullPointer(vm: Vm): undefined {
  return vm.control.raise(new JavaError("java/lang/NullPointerException"));
}

export function divisionByZero(vm: Vm): undefined {
  return vm.control.raise(new JavaError("java/lang/ArithmeticException", "/ by zero"));
}

export function badElement(vm: Vm, array: JArray | null, index: number): undefined {
  if (array === null) return nullPointer(vm);
  const message = `Index ${index} out of bounds for length ${array.length}`;
  return vm.control.raise(new JavaError("java/lang/ArrayIndexOutOfBoundsException", message));
}

export function canStore({ type: { component } }: JArray, element: Ref): boolean {
  return element === null || element.type.isSubtypeOf(component as JClass);
}

export function badStore(vm: Vm, element: JObject): undefined {
  return vm.control.raise(new JavaError("java/lang/ArrayStoreException", element.type.javaName));
}

export function badCast(vm: Vm, from: JClass, to: JClass): undefined {
  const message = `class ${from.javaName} cannot be cast to class ${to.javaName} (${whereAre(vm, from, to)})`;
  return vm.control.raise(new JavaError("java/lang/ClassCastException", message));
}
