import {
  ACC_ABSTRACT,
  ACC_FINAL,
  ACC_PRIVATE,
  ACC_PROTECTED,
  ACC_PUBLIC,
  ACC_STATIC,
} from "../../classfile/access-flags.js";
import { JavaError } from "../engine/interruptions.js";
import type { Vm } from "../vm.js";
import { canSee, illegalAccess, isSamePackage } from "./access.js";
import { incompatible } from "./members.js";
import { namesListedIn } from "./nests.js";
import type { JClass } from "./runtime-class.js";
import { whereAre, whereIs } from "./whereabouts.js";

/** Whether a new class may have the supertypes that it names (JVMS 5.3.5). */
export function checkSupertypes(vm: Vm, type: JClass): void {
  const { superclass, interfaces } = type;
  const subject = `class ${type.javaName}`;
  if (superclass === undefined)
    throw new JavaError("java/lang/ClassFormatError", `Invalid superclass index 0 in class file ${type.name}`);
  if (superclass.isInterface) throw incompatible(`${subject} has interface ${superclass.javaName} as super class`);
  if (superclass.access & ACC_FINAL)
    throw incompatible(`${subject} cannot inherit from final class ${superclass.javaName}`);
  const impostor = interfaces.find(({ isInterface }) => !isInterface);
  if (impostor !== undefined) {
    throw incompatible(
      `${subject} can not implement ${impostor.javaName}, because it is not an interface (${whereIs(vm, impostor)})`,
    );
  }
  for (const supertype of [superclass, ...interfaces]) {
    const { isInterface, javaName } = supertype;
    if (namesListedIn(supertype, "PermittedSubclasses")?.includes(type.name) === false) {
      const verb = !isInterface ? "inherit from" : type.isInterface ? "extend" : "implement";
      throw incompatible(`${subject} cannot ${verb} sealed ${isInterface ? "interface" : "class"} ${javaName}`);
    }
    if (canSee(vm, type, supertype)) continue;
    const role = isInterface ? "superinterface" : `${supertype.access & ACC_ABSTRACT ? "abstract " : ""}superclass`;
    throw illegalAccess(`${subject} cannot access its ${role} ${javaName} (${whereAre(vm, type, supertype)})`);
  }
  for (const ancestor of superclass.ancestors) checkFinalMethods(vm, type, ancestor);
}

function checkFinalMethods(vm: Vm, type: JClass, ancestor: JClass): void {
  const unrelated = ACC_PRIVATE | ACC_STATIC;
  for (const { access, name, descriptor } of ancestor.methods) {
    if ((access & (ACC_FINAL | unrelated)) !== ACC_FINAL) continue;
    const own = type.declaredMethod(name, descriptor);
    if (own === undefined || own.access & unrelated) continue;
    if (access & (ACC_PUBLIC | ACC_PROTECTED) || isSamePackage(vm, type, ancestor))
      throw incompatible(`class ${type.javaName} overrides final method ${ancestor.javaName}.${name}${descriptor}`);
  }
}
