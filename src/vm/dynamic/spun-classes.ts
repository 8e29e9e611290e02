import { ACC_FINAL, ACC_PUBLIC, ACC_STATIC, ACC_SYNTHETIC } from "../../classfile/access-flags.js";
import type { Body } from "../../ir/instruction.js";
import { type Declaration, InitState, JClass, JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import type { Native } from "../natives/native.js";
import type { Vm } from "../vm.js";

const sites = new WeakMap<JClass, Step>();

/** The call site that a class was spun for. */
export function siteOfSpun(type: JClass): Step | undefined {
  return sites.get(type);
}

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
  sites.set(type, site);
  const hasInitialiser = (supertype: JClass): boolean =>
    supertype.isInterface && !!supertype.declaredMethod("<clinit>");
  return [...type.allSupertypes].some(hasInitialiser) ? type : settle(type);
}

/** A hidden class that is ready whether or not its superclass is. */
export function spinSubclass(
  superclass: JClass,
  name = `${superclass.name}$$Native`,
  fields: readonly Declaration[] = [],
): JClass {
  const { origin } = superclass;
  const hidden = { host: null, suffix: "0x0" };
  return settle(
    new JClass({ name, access: ACC_FINAL | ACC_SYNTHETIC, origin, superclass, interfaces: [], fields, hidden }),
  );
}

function settle(type: JClass): JClass {
  type.initialisation.state = InitState.Done;
  type.isSettled = true;
  return type;
}

export function addMethod(
  type: JClass,
  name: string,
  descriptor: string,
  implementation: Body | Native,
  access = ACC_PUBLIC | ACC_STATIC,
): JMethod {
  const method = unlistedMethod(type, { access, name, descriptor }, implementation);
  type.methods.push(method);
  return method;
}

/** A method that neither reflection nor resolution finds. */
export function unlistedMethod(owner: JClass, declaration: Declaration, implementation: Body | Native): JMethod {
  const method = new JMethod(owner, declaration);
  method.synthetic = implementation;
  return method;
}
