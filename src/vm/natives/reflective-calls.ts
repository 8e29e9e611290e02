import { ACC_ABSTRACT } from "../../classfile/access-flags.js";
import { selectMethod } from "../classes/members.js";
import type { JMethod } from "../classes/runtime-class.js";
import { JavaError, nonNull } from "../engine/interruptions.js";
import type { JValue, Ref, RefArray } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { returnBoxed, unbox } from "./boxes.js";

export function illegal(message?: string): JavaError {
  return new JavaError("java/lang/IllegalArgumentException", message);
}

/** The JDKs that reflect through method handles say more in their messages. */
function hasDetails({ jdk }: Vm): boolean {
  return jdk.findClass("jdk/internal/reflect/DirectMethodHandleAccessor") !== undefined;
}

export function argumentsFor(vm: Vm, { type, owner }: JMethod, array: Ref): JValue[] {
  const given = (array as RefArray | null)?.elements ?? [];
  const { length } = type.parameters;
  if (given.length !== length) {
    throw illegal(`wrong number of arguments${hasDetails(vm) ? `: ${given.length} expected: ${length}` : ""}`);
  }
  return given.map((object, index) => {
    const value = unbox(vm, object, vm.classes.resolveType(type.parameters[index], owner));
    if (value === undefined) throw illegal(object === null ? undefined : "argument type mismatch");
    return value;
  });
}

export function callWrapping(
  vm: Vm,
  method: JMethod,
  args: readonly JValue[],
  then: (result: JValue) => JValue,
  wrapperClass = "java/lang/reflect/InvocationTargetException",
): undefined {
  const { control } = vm;
  return control.call(method, args, then, (thrown) =>
    control.construct(wrapperClass, "(Ljava/lang/Throwable;)V", [thrown], (wrapper) => control.throwObject(wrapper)),
  );
}

export function invoke(vm: Vm, method: JMethod, receiver: Ref, array: Ref): undefined {
  const box = (result: JValue): JValue => returnBoxed(vm, result, method.type.returns);
  if (method.isStatic) {
    vm.initialiser.require(method.owner);
    return callWrapping(vm, method, argumentsFor(vm, method, array), box);
  }
  const { type } = nonNull(receiver);
  if (!type.isSubtypeOf(method.owner)) {
    const detailed = `object of type ${type.javaName} is not an instance of ${method.owner.javaName}`;
    throw illegal(hasDetails(vm) ? detailed : "object is not an instance of declaring class");
  }
  return callWrapping(vm, selectMethod(type, method), [receiver, ...argumentsFor(vm, method, array)], box);
}

/** Serialization runs the constructor of a superclass of `owner`. */
export function instantiate(vm: Vm, constructor: JMethod, array: Ref, owner = constructor.owner): undefined {
  if (owner.access & ACC_ABSTRACT) throw new JavaError("java/lang/InstantiationException", owner.javaName);
  vm.initialiser.require(owner);
  const args = argumentsFor(vm, constructor, array);
  const object = vm.heap.allocate(owner);
  return callWrapping(vm, constructor, [object, ...args], () => object);
}
