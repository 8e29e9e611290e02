import { ACC_NATIVE, ACC_VARARGS } from "../../classfile/access-flags.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { Invoke } from "../../ir/instruction.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import type { JObject } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { BasicCalls } from "./basic-calls.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { HANDLE, invokeBasic } from "./lambda-forms.js";
import { NativeHandles } from "./native-objects.js";
import { addMethod, spinClass } from "./spun-classes.js";
import { linkVariableAccess, VAR_HANDLE } from "./variable-accesses.js";

const METHOD_TYPE = "Ljava/lang/invoke/MethodType;";

/** By call site, and then by the class of a variable handle, or by none for any method handle. */
const targets = new WeakMap<Step, Map<JClass | undefined, JMethod>>();

/** Whether the method is signature polymorphic (JVMS 2.9.3). */
export function isHandleCall(owner: JClass, name: string): boolean {
  if (owner.name !== VAR_HANDLE && owner.name !== HANDLE) return false;
  const flags = ACC_NATIVE | ACC_VARARGS;
  return ((owner.declaredMethod(name)?.access ?? 0) & flags) === flags;
}

/** A method that takes what the call passes. `handle` is absent for `invokeBasic` and for a static call. */
export function linkHandleCall(vm: Vm, site: Step, handle: JObject | undefined): JMethod {
  const { name, descriptor } = (site.instruction as Invoke).operand.method;
  if (handle === undefined)
    return vm.part(BasicCalls).specialise(vm.classes.platform(HANDLE).methodNamed(name), descriptor);
  site.target = handle.type.hidden ? vm.part(NativeHandles).method : targetFor(vm, site, handle.type);
  site.seen = handle.type;
  return site.target;
}

function targetFor(vm: Vm, site: Step, type: JClass): JMethod {
  const { method } = (site.instruction as Invoke).operand;
  const key = method.owner === VAR_HANDLE ? type : undefined;
  let known = targets.get(site);
  if (known === undefined) targets.set(site, (known = new Map<JClass | undefined, JMethod>()));
  let target = known.get(key);
  if (target === undefined)
    known.set(key, (target = key ? linkVariableAccess(vm, site, method, key) : linkInvoke(vm, site)));
  return target;
}

function linkInvoke(vm: Vm, site: Step): JMethod {
  const { name, descriptor } = (site.instruction as Invoke).operand.method;
  const { parameters, returns } = parseMethodType(descriptor);
  const type = spinClass(vm, site, "Handle");
  const builder = new BodyBuilder([OBJECT, ...parameters]);
  const expected = builder.constant({ kind: "methodType", value: descriptor });
  let handle = 0;
  if (name === "invokeExact") {
    const check = {
      owner: "java/lang/invoke/Invokers",
      name: "checkExactType",
      descriptor: `(L${HANDLE};${METHOD_TYPE})V`,
    };
    builder.call("static", check, [handle, expected]);
  } else {
    const asType = { owner: HANDLE, name: "asType", descriptor: `(${METHOD_TYPE})L${HANDLE};` };
    handle = builder.call("virtual", asType, [handle, expected]);
  }
  const result = invokeBasic(builder, descriptor, [handle, ...parameters.map((_, index) => index + 1)]);
  return addMethod(type, name, `(${OBJECT}${descriptor.slice(1)}`, builder.finish(result, returns));
}
