import {
  ACC_ABSTRACT,
  ACC_FINAL,
  ACC_PRIVATE,
  ACC_PROTECTED,
  ACC_PUBLIC,
  ACC_STATIC,
  ACC_SYNTHETIC,
} from "../../../classfile/access-flags.js";
import { findAttribute } from "../../../classfile/class-file.js";
import { lookUpMethod } from "../../../vm/classes/members.js";
import type { JClass, JField, JMethod } from "../../../vm/classes/runtime-class.js";
import { abstractMethodsOf, signatureOf } from "../../running/stubs.js";
import { typeArgumentsOf } from "./generics.js";
import type { Library } from "./library.js";
import { parameterNamesOf } from "../plans/names.js";

/** Something that a client may write: a statement without its arguments. */
export interface Operation {
  readonly kind: "new" | "static" | "call" | "field" | "stub" | "array";
  /** The class as the client names it. Of an array it is the descriptor. */
  readonly owner: string;
  readonly name: string;
  readonly descriptor: string;
  /** What the receiver must be an instance of, which may be a class that the client cannot name. */
  readonly receiver?: JClass;
  readonly parameterNames?: readonly (string | undefined)[];
  /** See `typeArgumentsOf`. */
  readonly typeArguments?: readonly (readonly string[])[];
}

const IDENTIFIER = /^[\p{L}_$][\p{L}\p{N}_$]*$/u;
/** These belong to the monitor and to the collector, not to a class's interface. */
const OF_THE_LANGUAGE = /^(?:wait|notify|notifyAll|getClass|finalize)$/;

/** Whether a class in the unnamed package can name the type. */
export function isAccessible(library: Library, type: JClass): boolean {
  if (type.component) return type.component.primitive !== undefined || isAccessible(library, type.component);
  if (type.hidden || type.origin.kind === "defined" || type.access & ACC_SYNTHETIC) return false;
  if (type.origin.kind === "platform" && !/^javax?\/|^org\/(?:w3c|xml)\//.test(type.name)) return false;
  if (!isVisible(type, type.modifiers) || !type.name.split("/").every((part) => IDENTIFIER.test(part))) return false;
  const nesting = type.file?.nesting;
  if (nesting === undefined) return true;
  const outer = nesting.outer !== undefined && type.name.startsWith(`${nesting.outer}$`) && library.find(nesting.outer);
  return !!outer && isAccessible(library, outer);
}

/** How a client can run a method or constructor; an instance method on an instance of `receiver`. */
export function operationFor(library: Library, method: JMethod, receiver = method.owner): Operation | undefined {
  const operation = erasedOperationFor(library, method, receiver);
  return (
    operation && { ...operation, typeArguments: typeArgumentsOf(method), parameterNames: parameterNamesOf(method) }
  );
}

function erasedOperationFor(library: Library, method: JMethod, receiver: JClass): Operation | undefined {
  const { owner, name, descriptor } = method;
  if (name === "<init>") return constructionBy(library, method);
  if (!isVisible(owner, method.access) || !IDENTIFIER.test(name) || OF_THE_LANGUAGE.test(name)) return undefined;
  if (!hasAccessibleParameters(library, method)) return undefined;
  if (method.isStatic) {
    const isUsable = !(method.access & ACC_SYNTHETIC) && isAccessible(library, owner);
    return isUsable ? { kind: "static", owner: owner.name, name, descriptor } : undefined;
  }
  const face = faceOf(library, method, receiver);
  return face && { kind: "call", owner: face.name, name, descriptor, receiver };
}

export function readingOf(library: Library, { owner, name, descriptor, access }: JField): Operation | undefined {
  const isUsable = isVisible(owner, access) && !(access & ACC_SYNTHETIC) && IDENTIFIER.test(name);
  if (!isUsable || !isAccessible(library, owner)) return undefined;
  return { kind: "field", owner: owner.name, name, descriptor, receiver: access & ACC_STATIC ? undefined : owner };
}

export function stubOfInterface(library: Library, type: JClass): Operation | undefined {
  return canExtend(library, type) ? { kind: "stub", owner: type.name, name: "<init>", descriptor: "()V" } : undefined;
}

/** The instance methods that a class has, but for those that only `Object` declares; its own first. */
export function instanceMethodsOf(type: JClass): JMethod[] {
  const found = new Map<string, JMethod>();
  for (const supertype of [...type.ancestors.slice(1).reverse(), ...type.allSupertypes]) {
    for (const method of supertype.superclass === undefined ? [] : supertype.methods) {
      if (!method.isStatic && method.name !== "<init>" && !found.has(signatureOf(method)))
        found.set(signatureOf(method), method);
    }
  }
  return [...found.values()];
}

function isVisible(owner: JClass, access: number): boolean {
  return (access & ACC_PUBLIC) !== 0 || (owner.packageName === "" && !(access & ACC_PRIVATE));
}

function hasAccessibleParameters(library: Library, method: JMethod): boolean {
  return method.type.parameters.every((descriptor) => canName(library, descriptor));
}

function canName(library: Library, descriptor: string): boolean {
  const type = library.findType(descriptor);
  return descriptor.length === 1 || (type !== undefined && isAccessible(library, type));
}

/** The type through which a client sees the method. A bridge is seen where the method that it overrides is declared. */
function faceOf(library: Library, method: JMethod, receiver: JClass): JClass | undefined {
  const isWrittenIn = (type: JClass): boolean => {
    const declared = type.declaredMethod(method.name, method.descriptor);
    return declared !== undefined && !(declared.access & ACC_SYNTHETIC) && isVisible(type, declared.access);
  };
  const supertypes = [...receiver.allSupertypes];
  const faces = supertypes.filter((type) => isAccessible(library, type));
  const inherits = (type: JClass): boolean =>
    lookUpMethod(type, method) !== undefined && [...type.allSupertypes].some(isWrittenIn);
  return faces.find(isWrittenIn) ?? faces.find(inherits);
}

function constructionBy(library: Library, constructor: JMethod): Operation | undefined {
  const { owner, name, descriptor, access } = constructor;
  const isInner = owner.file?.nesting !== undefined && !(owner.modifiers & ACC_STATIC);
  if (isInner || access & ACC_SYNTHETIC || !isAccessible(library, owner)) return undefined;
  if (!hasAccessibleParameters(library, constructor)) return undefined;
  const isOpen = isVisible(owner, access);
  if (isOpen && !(owner.access & ACC_ABSTRACT)) return { kind: "new", owner: owner.name, name, descriptor };
  const isForSubclasses = (isOpen || access & ACC_PROTECTED) && canExtend(library, owner);
  return isForSubclasses ? { kind: "stub", owner: owner.name, name, descriptor } : undefined;
}

function canExtend(library: Library, type: JClass): boolean {
  const { file } = type;
  if (file === undefined || type.access & ACC_FINAL || !isAccessible(library, type)) return false;
  if (/^java\/lang\/(?:Enum|Record)$/.test(type.name) || findAttribute(file.pool, file, "PermittedSubclasses"))
    return false;
  const isInherited = (member: JClass | undefined): boolean =>
    !!((member?.modifiers ?? 0) & ACC_PROTECTED) &&
    type.ancestors.some(({ name }) => name === member?.file?.nesting?.outer);
  return abstractMethodsOf(type).every(
    (method) =>
      (isVisible(method.owner, method.access) || method.access & ACC_PROTECTED) &&
      IDENTIFIER.test(method.name) &&
      [...method.type.parameters, method.type.returns].every(
        (descriptor) => canName(library, descriptor) || isInherited(library.findType(descriptor)),
      ),
  );
}
