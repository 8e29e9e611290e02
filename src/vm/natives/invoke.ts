import { lookUpField, lookUpMethod, spell } from "../classes/members.js";
import type { JField, JMethod } from "../classes/runtime-class.js";
import { BasicCalls } from "../dynamic/basic-calls.js";
import { OBJECT } from "../dynamic/body-builder.js";
import { isHandleCall } from "../dynamic/handle-calls.js";
import { descriptorOf, type Kind, kindOf, memberOf, setMember } from "../dynamic/member-names.js";
import { writeSpeciesClass } from "../dynamic/species-classes.js";
import type { Catcher, Continuation } from "../engine/frames.js";
import { JavaError } from "../engine/interruptions.js";
import { offsetOf } from "../heap/places.js";
import type { JObject, Ref, RefArray } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { WRAPPERS } from "./boxes.js";
import { type Native, type NativeLibrary, nothingToDo } from "./native.js";
import { fieldOf, methodOf } from "./reflected.js";

/** What `java.lang.invoke` asks of the VM. */
export const INVOKE: NativeLibrary = {
  "java/lang/invoke/MethodHandleNatives": (vm) => {
    const { classes, control, mirrors } = vm;
    const resolvedField = (name: JObject): JField => memberOf(vm, name) as JField;
    const setTarget = (store: string) => (site: JObject, target: JObject) =>
      control.call(classes.platform("jdk/internal/misc/Unsafe").methodNamed(store), [
        null,
        site,
        offsetOf(site.type.fieldNamed("target")),
        target,
      ]);
    return {
      init: (name: JObject, reflected: JObject) => initialise(vm, name, reflected),
      resolve(name: JObject, _caller: Ref, _mode: number, isSpeculative: number) {
        try {
          return memberOf(vm, name) === undefined ? resolve(vm, name) : name;
        } catch (error) {
          if (isSpeculative && error instanceof JavaError) return null;
          throw error;
        }
      },
      objectFieldOffset: (name: JObject) => offsetOf(resolvedField(name)),
      staticFieldOffset: (name: JObject) => offsetOf(resolvedField(name)),
      staticFieldBase: (name: JObject) => mirrors.of(resolvedField(name).owner),
      setCallSiteTargetNormal: setTarget("putReference"),
      setCallSiteTargetVolatile: setTarget("putReferenceVolatile"),
      // No compiled code depends on a call site's target.
      clearCallSiteContext: nothingToDo,
    };
  },
  "java/lang/invoke/MethodHandle": () => ({
    invoke: notByReflection("invoke"),
    invokeExact: notByReflection("invokeExact"),
  }),
  // The VM translates a form itself, when it is first called.
  "java/lang/invoke/LambdaForm": () => ({ prepare: nothingToDo, compileToBytecode: nothingToDo }),
  "java/lang/invoke/MethodHandleImpl": (vm) => ({
    tryFinally: (target: JObject, cleanup: JObject, args: RefArray) => tryFinally(vm, target, cleanup, args),
  }),
  "java/lang/invoke/ClassSpecializer$Factory": ({ heap, strings }) => ({
    generateConcreteSpeciesCodeFile: (_: JObject, name: JObject) =>
      heap.bytes(writeSpeciesClass(strings.textOf(name).replaceAll(".", "/"))),
  }),
};

function notByReflection(name: string): Native {
  return () => {
    throw new JavaError(
      "java/lang/UnsupportedOperationException",
      `MethodHandle.${name} cannot be invoked reflectively`,
    );
  };
}

/** The JDK's own, which it never runs, would give the cleanup null where a primitive result is missing. */
function tryFinally({ control, heap, mirrors }: Vm, target: JObject, cleanup: JObject, args: RefArray): undefined {
  const { primitive } = mirrors.classOf(heap.get(heap.get<JObject>(target, "type"), "rtype"));
  const call = (handle: JObject, array: RefArray, then?: Continuation, otherwise?: Catcher): undefined =>
    control.callVirtual(handle, "invokeWithArguments", `([${OBJECT})${OBJECT}`, [array], then, otherwise);
  const cleanUp = (thrown: Ref, result: () => Ref): undefined => {
    const all = heap.arrayOf("java/lang/Object", [thrown, ...(primitive === "V" ? [] : [result()]), ...args.elements]);
    return call(cleanup, all, (value) => (thrown === null ? value : control.throwObject(thrown)));
  };
  return call(
    target,
    args,
    (result) => cleanUp(null, () => result as Ref),
    (thrown) => cleanUp(thrown, () => (primitive === undefined ? null : heap.build(WRAPPERS[primitive], {}))),
  );
}

function initialise(vm: Vm, name: JObject, reflected: JObject): void {
  if (reflected.type.name === "java/lang/reflect/Field") {
    const field = fieldOf(vm, reflected);
    return void setMember(vm, name, field, field.isStatic ? "getStatic" : "getField");
  }
  const method = methodOf(vm, reflected);
  // The JDK takes a name that is left empty for that of a signature polymorphic method.
  if (!isHandleCall(method.owner, method.name)) setMember(vm, name, method, usualKindOf(method));
}

function usualKindOf({ isStatic, name, owner }: JMethod): Kind {
  if (name === "<init>") return "invokeSpecial";
  return isStatic ? "invokeStatic" : owner.isInterface ? "invokeInterface" : "invokeVirtual";
}

/** Access is left to the checks of `Lookup`. */
function resolve(vm: Vm, memberName: JObject): JObject {
  const { heap, mirrors, strings } = vm;
  const kind = kindOf(vm, memberName);
  const owner = mirrors.classOf(heap.get(memberName, "clazz"));
  const name = strings.textOf(heap.get<JObject>(memberName, "name"));
  const descriptor = descriptorOf(vm, heap.get<JObject>(memberName, "type"));
  if (!descriptor.startsWith("(")) {
    const field = lookUpField(owner, { name, descriptor });
    if (field === undefined) throw new JavaError("java/lang/NoSuchFieldError", name);
    return setMember(
      vm,
      memberName,
      field,
      `${kind.startsWith("put") ? "put" : "get"}${field.isStatic ? "Static" : "Field"}`,
    );
  }
  const method = isHandleCall(owner, name)
    ? vm.part(BasicCalls).specialise(owner.methodNamed(name), descriptor)
    : lookUpMethod(owner, { name, descriptor });
  const spelt = (): string => `'${spell(owner, { name, descriptor })}'`;
  if (method === undefined) throw new JavaError("java/lang/NoSuchMethodError", spelt());
  if (method.isStatic !== (kind === "invokeStatic"))
    throw new JavaError(
      "java/lang/IncompatibleClassChangeError",
      `Expected ${method.isStatic ? "non-" : ""}static method ${spelt()}`,
    );
  const isOfObject = kind === "invokeInterface" && !method.owner.isInterface;
  return setMember(vm, memberName, method, name === "<init>" || isOfObject ? usualKindOf(method) : kind);
}
