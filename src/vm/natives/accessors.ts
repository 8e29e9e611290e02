import { javaTypeOf } from "../../classfile/descriptor.js";
import { resolveMethod } from "../classes/members.js";
import type { JClass, JField, JMethod } from "../classes/runtime-class.js";
import { NativeConstructors, NativeHandles } from "../dynamic/native-objects.js";
import { writeProxyClass } from "../dynamic/proxy-classes.js";
import { JavaError, nonNull } from "../engine/interruptions.js";
import { offsetOf } from "../heap/places.js";
import type { JObject, JValue, Ref, RefArray } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { returnBoxed, WRAPPERS } from "./boxes.js";
import type { NativeLibrary, NativeResult } from "./native.js";
import { fieldOf, methodOf } from "./reflected.js";
import { argumentsFor, callWrapping, instantiate, invoke } from "./reflective-calls.js";

const HANDLE = "Ljava/lang/invoke/MethodHandle;";
const OBJECT = "Ljava/lang/Object;";

/** Replaces what reflection would generate bytecode or method handles for. */
export const ACCESSORS: NativeLibrary = {
  "jdk/internal/reflect/MethodHandleAccessorFactory": (vm) => ({
    useNativeAccessor: () => true,
    newFieldAccessor: (field: JObject, isReadOnly: number) => fieldAccessor(vm, field, isReadOnly),
    newSerializableConstructorAccessor(mirror: JObject, constructor: JObject) {
      const [type, method] = [vm.mirrors.classOf(mirror), methodOf(vm, constructor)];
      if (!type.isSubtypeOf(method.owner)) {
        const cause = `${method.owner.javaName} is not a superclass of ${type.javaName}`;
        throw new JavaError("java/lang/UnsupportedOperationException", cause);
      }
      vm.initialiser.require(type);
      return serialConstructor(vm, type, method);
    },
  }),
  "jdk/internal/reflect/MethodAccessorGenerator": (vm) => ({
    generateSerializationConstructor(_: JObject, mirror: JObject, parameters: RefArray, ...rest: JValue[]) {
      const { mirrors } = vm;
      const descriptor = `(${parameters.elements.map((type) => mirrors.classOf(type).descriptor).join("")})V`;
      const constructor = mirrors.classOf(rest.at(-1) as JObject).methodNamed("<init>", descriptor);
      return serialConstructor(vm, mirrors.classOf(mirror), constructor);
    },
  }),
  // A caller-sensitive method finds its caller on the stack, past the frames of reflection.
  "jdk/internal/reflect/DirectMethodHandleAccessor$NativeAccessor": (vm) => ({
    [`invoke(${OBJECT}[${OBJECT}Ljava/lang/Class;)${OBJECT}`]: (self: JObject, receiver: Ref, args: Ref) =>
      invoke(vm, methodOf(vm, vm.heap.get<JObject>(self, "method")), receiver, args),
  }),
  "java/lang/reflect/ProxyGenerator": (vm) => ({
    generateProxyClass: (_loader: Ref, name: JObject, list: JObject, access: number) =>
      vm.control.callVirtual(list, "toArray", `()[${OBJECT}`, [], (array) => {
        const interfaces = (array as RefArray).elements.map((mirror) => vm.mirrors.classOf(mirror));
        return vm.heap.bytes(writeProxyClass(vm, vm.strings.textOf(name).replaceAll(".", "/"), interfaces, access));
      }),
  }),
  "java/lang/reflect/Proxy": (vm) => ({
    defaultMethodHandle(proxyClass: JObject, method: JObject) {
      const find = vm.classes.platform("java/lang/reflect/Proxy").methodNamed("findProxyInterfaceOrElseThrow");
      return vm.control.call(find, [proxyClass, method], (mirror) =>
        defaultMethodHandle(vm, resolveMethod(vm.mirrors.classOf(mirror as JObject), methodOf(vm, method))),
      );
    },
  }),
};

function defaultMethodHandle(vm: Vm, method: JMethod): JObject {
  return vm
    .part(NativeHandles)
    .make((proxy: JObject, args: RefArray) =>
      callWrapping(
        vm,
        method,
        [proxy, ...argumentsFor(vm, method, args)],
        (result) => returnBoxed(vm, result, method.type.returns),
        "java/lang/reflect/Proxy$InvocationException",
      ),
    );
}

function serialConstructor(vm: Vm, type: JClass, constructor: JMethod): JObject {
  return vm.part(NativeConstructors).make((args: Ref) => instantiate(vm, constructor, args, type));
}

/** The JDK's own accessor, with its checks and messages, around handles that go straight to `Unsafe`. */
function fieldAccessor(vm: Vm, reflected: JObject, isReadOnly: number): undefined {
  const field = fieldOf(vm, reflected);
  vm.initialiser.require(field.owner);
  const kind = WRAPPERS[field.descriptor]?.slice("java/lang/".length) ?? "Object";
  return vm.control.construct(
    `jdk/internal/reflect/MethodHandle${kind}FieldAccessorImpl`,
    `(Ljava/lang/reflect/Field;${HANDLE}${HANDLE}ZZ)V`,
    [reflected, fieldHandle(vm, field, "get"), fieldHandle(vm, field, "put"), isReadOnly, +field.isStatic],
  );
}

function fieldHandle(vm: Vm, field: JField, verb: "get" | "put"): JObject {
  const { classes, mirrors, natives } = vm;
  const { descriptor, owner, isStatic, isVolatile } = field;
  const type = classes.resolveType(descriptor, owner);
  const [word, erased] = type.primitive ? [javaTypeOf(descriptor, String), descriptor] : ["reference", OBJECT];
  const method = classes
    .platform("jdk/internal/misc/Unsafe")
    .methodNamed(
      verb + word[0].toUpperCase() + word.slice(1) + (isVolatile ? "Volatile" : ""),
      verb === "get" ? `(${OBJECT}J)${erased}` : `(${OBJECT}J${erased})V`,
    );
  const access = natives.find(method) as (...args: JValue[]) => NativeResult;
  const offset = offsetOf(field);
  const cast = (object: Ref, wanted: JClass): Ref => {
    if (object !== null && !object.type.isSubtypeOf(wanted)) throw new JavaError("java/lang/ClassCastException");
    return object;
  };
  return vm.part(NativeHandles).make((...args: JValue[]) => {
    const base = isStatic ? mirrors.of(owner) : nonNull(cast(args[0] as Ref, owner));
    const value = args.at(-1);
    return access(null, base, offset, verb === "put" && !type.primitive ? cast(value as Ref, type) : value);
  });
}
