import { ACC_FINAL, ACC_PUBLIC, ACC_STATIC, ACC_SYNTHETIC } from "../../classfile/access-flags.js";
import type { Body } from "../../ir/instruction.js";
import { type Declaration, InitState, JClass, JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import type { Native } from "../natives/native.js";
import type { Vm } from "../vm.js";

/** A hidden class for a call site, which resolves names as the site's own class does. It runs no Java code to make. */
export function spinClass(
  vm: Vm,
  site: Step,
  kind: string,
  interfaces: readonly JClass[] = [],
  fields: readonly Declaration[] = [],
): JClass {
  const { method } = site.code;
  const host = method.owner;
  // The name must not depend on what was linked before, which a rollback does not undo.
  const number = host.methods.indexOf(method) * 0x10000 + (site.instruction?.pc ?? 0);
  const type = new JClass({
    name: `${host.name}$$${kind}`,
    access: ACC_FINAL | ACC_SYNTHETIC,
    origin: host.origin,
    superclass: vm.classes.platform("java/lang/Object"),
    interfaces,
    fields,
    hidden: { host, suffix: `0x${number.toString(16).padStart(16, "0")}` },
  });
  if (![...type.allSupertypes].some((supertype) => supertype.isInterface && supertype.declaredMethod("<clinit>"))) {
    type.initialisation.state = InitState.Done;
    type.isSettled = true;
  }
  return type;
}

export function addMethod(
  type: JClass,
  name: string,
  descriptor: string,
  implementation: Body | Native,
  access = ACC_PUBLIC | ACC_STATIC,
): JMethod {
  const method = new JMethod(type, { access, name, descriptor });
  method.synthetic = implementation;
  type.methods.push(method);
  return method;
}
