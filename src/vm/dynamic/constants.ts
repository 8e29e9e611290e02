import { type Constant, type DynamicRef, HANDLE_KINDS, type MethodHandle } from "../../classfile/constant-pool.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { JClass } from "../classes/runtime-class.js";
import type { JObject, JValue, Ref } from "../heap/values.js";
import { WRAPPERS } from "../natives/boxes.js";
import type { Vm } from "../vm.js";
import { Links } from "./links.js";

const NATIVES = "java/lang/invoke/MethodHandleNatives";
const PRIMITIVES = { int: "I", long: "J", float: "F", double: "D" };

/** What `ldc` pushes (JVMS 5.4.3.5 and 5.4.3.6). */
export function linkConstant(vm: Vm, constant: Constant, from: JClass): JValue {
  if (constant.kind !== "class") vm.classes.transientLookups++;
  const object = objectOf(vm, constant, from);
  const isPrimitive = constant.kind === "dynamic" && constant.value.descriptor.length === 1;
  return isPrimitive ? vm.heap.get<JValue>(object as JObject, "value") : object;
}

export function methodTypeOf(vm: Vm, descriptor: string, from: JClass): Ref {
  const { classes, mirrors } = vm;
  const links = vm.part(Links);
  return links.require(links.keyOf(from, descriptor), () => {
    const { parameters, returns } = parseMethodType(descriptor);
    const [result, ...types] = [returns, ...parameters].map((type) => classes.resolveType(type, from));
    return upcall(vm, NATIVES, "findMethodHandleType", [mirrors.of(result), mirrors.array(types)]);
  });
}

/** The `CallSite` or the constant that a bootstrap method gives. `key` stands for the place that asks. */
export function bootstrap(vm: Vm, key: object, dynamic: DynamicRef, from: JClass): Ref {
  const { heap, mirrors, strings } = vm;
  return vm.part(Links).require(key, () => {
    const method = methodHandleOf(vm, dynamic.bootstrap, from);
    const type = typeOf(vm, dynamic.descriptor, from);
    const constants = dynamic.arguments.map((constant) => objectOf(vm, constant, from));
    const info = constants.length === 0 ? null : heap.arrayOf("java/lang/Object", constants);
    const args = [method, strings.literal(dynamic.name), type, info, mirrors.of(from)];
    return dynamic.descriptor.startsWith("(")
      ? upcall(vm, "java/lang/invoke/CallSite", "makeSite", args)
      : upcall(vm, "java/lang/invoke/ConstantBootstraps", "makeConstant", args);
  });
}

function objectOf(vm: Vm, { kind, value }: Constant, from: JClass): Ref {
  switch (kind) {
    case "null":
      return null;
    case "string":
      return vm.strings.literal(value);
    case "class":
      return vm.mirrors.of(vm.classes.resolve(value, from));
    case "methodType":
      return methodTypeOf(vm, value, from);
    case "methodHandle":
      return methodHandleOf(vm, value, from);
    case "dynamic":
      return bootstrap(vm, value, value, from);
    default: {
      const wrapper = WRAPPERS[PRIMITIVES[kind]];
      vm.initialiser.require(vm.classes.platform(wrapper));
      return vm.heap.build(wrapper, { value });
    }
  }
}

function methodHandleOf(vm: Vm, { kind, member: { owner, name, descriptor } }: MethodHandle, from: JClass): Ref {
  const { classes, mirrors, strings } = vm;
  const links = vm.part(Links);
  return links.require(links.keyOf(from, [kind, owner, name, descriptor].join(".")), () =>
    upcall(vm, NATIVES, "linkMethodHandleConstant", [
      mirrors.of(from),
      HANDLE_KINDS.indexOf(kind) + 1,
      mirrors.of(classes.resolve(owner, from)),
      strings.literal(name),
      typeOf(vm, descriptor, from),
    ]),
  );
}

function typeOf(vm: Vm, descriptor: string, from: JClass): Ref {
  return descriptor.startsWith("(")
    ? methodTypeOf(vm, descriptor, from)
    : vm.mirrors.of(vm.classes.resolveType(descriptor, from));
}

function upcall({ classes, control }: Vm, owner: string, name: string, args: readonly JValue[]): undefined {
  return control.call(classes.platform(owner).methodNamed(name), args);
}
