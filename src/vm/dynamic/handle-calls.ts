import { ACC_NATIVE, ACC_VARARGS } from "../../classfile/access-flags.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { Invoke } from "../../ir/instruction.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import { Fault, JavaError } from "../engine/interruptions.js";
import type { Step } from "../engine/step.js";
import type { JObject } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { addMethod, spinClass } from "./spun-classes.js";

const VAR_HANDLE = "java/lang/invoke/VarHandle";

/** Whether the method is signature polymorphic (JVMS 2.9.3). */
export function isHandleCall(owner: JClass, name: string): boolean {
  if (owner.name !== VAR_HANDLE && owner.name !== "java/lang/invoke/MethodHandle") return false;
  const flags = ACC_NATIVE | ACC_VARARGS;
  return ((owner.declaredMethod(name)?.access ?? 0) & flags) === flags;
}

/** A method that takes what the call passes. `handle` is absent for a static call. */
export function linkHandleCall(vm: Vm, site: Step, handle: JObject | undefined): JMethod {
  const { owner, name, descriptor } = (site.instruction as Invoke).operand.method;
  if (owner !== VAR_HANDLE || handle === undefined) throw new Fault("method handles are not implemented");
  const access = handle.type.ancestors
    .flatMap((type) => type.methods)
    .findLast((method) => method.isStatic && method.name === name);
  if (access === undefined) throw new JavaError("java/lang/UnsupportedOperationException");
  const { parameters, returns } = parseMethodType(descriptor);
  const builder = new BodyBuilder([OBJECT, ...parameters]);
  const args = parameters.map((parameter, index) =>
    builder.convert(index + 1, parameter, access.type.parameters[index + 1]),
  );
  const result = builder.call("static", { owner: access.owner.name, name, descriptor: access.descriptor }, [
    0,
    ...args,
  ]);
  const body = builder.finish(builder.convert(result, access.type.returns, returns), returns);
  site.seen = handle.type;
  return (site.target = addMethod(spinClass(vm, site, "Handle"), name, `(${OBJECT}${descriptor.slice(1)}`, body));
}
