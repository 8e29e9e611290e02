import { ACC_PRIVATE, ACC_PROTECTED, ACC_PUBLIC } from "../../classfile/access-flags.js";
import { JavaError } from "../engine/interruptions.js";
import type { Vm } from "../vm.js";
import { spell } from "./members.js";
import { nestHostOf } from "./nests.js";
import { type JClass, type JField, JMethod } from "./runtime-class.js";
import { whereAre } from "./whereabouts.js";

// Access control (JVMS 5.4.4), with the messages of the JDK's own VM. What a module exports is not checked.

/** From this version of class files on, only an initialiser may assign a final field. */
const STRICT_FINALS = 53;

/** The JDK's classes are taken to be right, and so are those that it generates to get around the rules. */
export function isTrusted({ origin, ancestors }: JClass): boolean {
  if (origin.kind !== "defined") return origin.kind === "platform";
  return origin.loader === null || ancestors.at(1)?.name === "jdk/internal/reflect/MagicAccessorImpl";
}

export function isSamePackage({ mirrors }: Vm, one: JClass, other: JClass): boolean {
  return one.packageName === other.packageName && mirrors.loaderOf(one) === mirrors.loaderOf(other);
}

export function canSee(vm: Vm, from: JClass, type: JClass): boolean {
  return (type.access & ACC_PUBLIC) !== 0 || isSamePackage(vm, from, type);
}

export function checkClassAccess(vm: Vm, from: JClass, type: JClass): void {
  if (type.component !== undefined) return checkClassAccess(vm, from, type.component);
  if (canSee(vm, from, type)) return;
  throw illegalAccess(
    `failed to access class ${type.javaName} from class ${from.javaName} (${whereAre(vm, type, from)})`,
  );
}

/** `named` is the class in the reference, which may have inherited the member. */
export function checkMemberAccess(vm: Vm, from: JClass, named: JClass, member: JField | JMethod): void {
  if (canUse(vm, from, named, member)) return;
  const { access, owner, name } = member;
  const level = access & ACC_PRIVATE ? "private " : access & ACC_PROTECTED ? "protected " : "";
  const what =
    member instanceof JMethod
      ? `${member.isAbstract ? "abstract " : ""}${level}method '${spell(owner, member)}'`
      : `${level}field ${owner.javaName}.${name}`;
  throw illegalAccess(`class ${from.javaName} tried to access ${what} (${whereAre(vm, from, owner)})`);
}

export function checkAssignment({ owner: from, name: writer }: JMethod, named: JClass, field: JField): void {
  if (!field.isFinal) return;
  const initialiser = field.isStatic ? "<clinit>" : "<init>";
  const update = `Update to ${field.isStatic ? "" : "non-"}static final field ${named.javaName}.${field.name} attempted`;
  if (from !== field.owner)
    throw illegalAccess(`${update} from a different class (${from.javaName}) than the field's declaring class`);
  if (writer !== initialiser && (from.file?.version ?? 0) >= STRICT_FINALS)
    throw illegalAccess(`${update} from a different method (${writer}) than the initializer method ${initialiser} `);
}

export function illegalAccess(message: string): JavaError {
  return new JavaError("java/lang/IllegalAccessError", message);
}

function canUse(vm: Vm, from: JClass, named: JClass, { access, owner, name, isStatic }: JField | JMethod): boolean {
  if (access & ACC_PUBLIC || from === owner || (named.component !== undefined && name === "clone")) return true;
  if (access & ACC_PRIVATE) return nestHostOf(vm, from) === nestHostOf(vm, owner);
  const isInherited =
    (access & ACC_PROTECTED) !== 0 &&
    from.isSubtypeOf(owner) &&
    (isStatic || from.isSubtypeOf(named) || named.isSubtypeOf(from));
  return isInherited || isSamePackage(vm, from, owner);
}
