import { ACC_ABSTRACT, ACC_PRIVATE, ACC_PROTECTED, ACC_PUBLIC, ACC_STATIC } from "../../classfile/access-flags.js";
import { dotted } from "../../classfile/class-names.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import { javaTypeOf, parseMethodType } from "../../classfile/descriptor.js";
import { JavaError } from "../engine/interruptions.js";
import type { Ref } from "../heap/values.js";
import type { JClass, JField, JMethod } from "./runtime-class.js";

type Signature = Pick<MemberRef, "name" | "descriptor">;

/** JVMS 5.4.3.2. */
export function lookUpField(type: JClass, signature: Signature): JField | undefined {
  const own = type.fields.find(
    ({ name, descriptor }) => name === signature.name && descriptor === signature.descriptor,
  );
  if (own !== undefined) return own;
  for (const supertype of type.superclass ? [...type.interfaces, type.superclass] : type.interfaces) {
    const field = lookUpField(supertype, signature);
    if (field !== undefined) return field;
  }
  return undefined;
}

/** JVMS 5.4.3.3 and 5.4.3.4. */
export function lookUpMethod(type: JClass, { name, descriptor }: Signature): JMethod | undefined {
  if (name === "<init>") return type.declaredMethod(name, descriptor);
  for (let owner: JClass | undefined = type; owner !== undefined; owner = owner.superclass) {
    const method = owner.declaredMethod(name, descriptor);
    if (method !== undefined && (owner === type || !type.isInterface || method.access & ACC_PUBLIC)) return method;
  }
  const inherited = maximallySpecific(type, name, descriptor);
  return inherited.find(({ isAbstract }) => !isAbstract) ?? inherited.at(0);
}

export function resolveMethod(type: JClass, signature: Signature): JMethod {
  const method = lookUpMethod(type, signature);
  if (method === undefined) throw new JavaError("java/lang/NoSuchMethodError", `'${spell(type, signature)}'`);
  return method;
}

/** The method that a virtual or interface call runs on an instance of `type` (JVMS 5.4.6). */
export function selectMethod(type: JClass, resolved: JMethod): JMethod {
  let method = type.selected.get(resolved);
  if (method === undefined) type.selected.set(resolved, (method = select(type, resolved)));
  return method;
}

function select(type: JClass, resolved: JMethod): JMethod {
  const { owner, name, descriptor } = resolved;
  if (!type.isSubtypeOf(owner)) {
    const cause = `Class ${type.javaName} does not implement the requested interface ${owner.javaName}`;
    throw incompatible(cause);
  }
  if (resolved.access & ACC_PRIVATE) return resolved;
  // Going down, since a method can override through one in between (JVMS 5.4.5).
  const overriders = owner.isInterface ? [] : [resolved];
  for (const ancestor of type.ancestors.slice(owner.isInterface ? 0 : owner.ancestors.length)) {
    const method = ancestor.declaredMethod(name, descriptor);
    if (method === undefined || method.access & (ACC_PRIVATE | ACC_STATIC)) continue;
    const isInherited = ({ access, owner }: JMethod): boolean =>
      (access & (ACC_PUBLIC | ACC_PROTECTED)) !== 0 ||
      (owner.packageName === ancestor.packageName && definerOf(owner) === definerOf(ancestor));
    if (owner.isInterface || overriders.some(isInherited)) overriders.push(method);
  }
  const candidates = overriders.length > 0 ? overriders.slice(-1) : maximallySpecific(type, name, descriptor);
  const concrete = candidates.filter(({ isAbstract }) => !isAbstract);
  if (owner.isInterface && candidates.some(({ access }) => !(access & ACC_PUBLIC)))
    throw new JavaError("java/lang/IllegalAccessError", `'${spell(type, resolved)}'`);
  if (concrete.length === 1) return concrete[0];
  if (concrete.length > 1) {
    const names = concrete.map((method) => `${method.owner.name}.${name}`).join(" ");
    throw incompatible(`Conflicting default methods: ${names}`);
  }
  throw unimplemented(type, resolved, overriders.at(-1));
}

export function incompatible(message: string): JavaError {
  return new JavaError("java/lang/IncompatibleClassChangeError", message);
}

function unimplemented(type: JClass, resolved: JMethod, selected: JMethod | undefined): JavaError {
  const { owner } = resolved;
  const method = `${resolved.isAbstract ? "abstract " : ""}${spell(undefined, resolved)}`;
  const kind = owner.isInterface ? "interface" : owner.access & ACC_ABSTRACT ? "abstract class" : "class";
  const found =
    selected && selected !== resolved ? ` Selected method is 'abstract ${spell(selected.owner, selected)}'.` : "";
  return new JavaError(
    "java/lang/AbstractMethodError",
    `Receiver class ${type.javaName} does not define or inherit an implementation of the resolved method '${method}' of ${kind} ${owner.javaName}.${found}`,
  );
}

/** Null for the JDK and the class path, whose packages do not overlap. */
function definerOf({ origin }: JClass): Ref {
  return origin.kind === "defined" && !origin.isBuiltIn ? origin.loader : null;
}

function maximallySpecific(type: JClass, name: string, descriptor: string): JMethod[] {
  const all = [...type.allSupertypes].flatMap((supertype) => {
    const method = supertype.isInterface ? supertype.declaredMethod(name, descriptor) : undefined;
    return method === undefined || method.access & (ACC_PRIVATE | ACC_STATIC) ? [] : method;
  });
  return all.filter((method) => !all.some((other) => other !== method && other.owner.isSubtypeOf(method.owner)));
}

/** Such as `void a.B.c(int, java.lang.String)`. */
export function spell(owner: JClass | undefined, { name, descriptor }: Signature): string {
  const { parameters, returns } = parseMethodType(descriptor);
  const typeOf = (type: string): string => javaTypeOf(type, dotted);
  return `${typeOf(returns)} ${owner ? `${owner.javaName}.` : ""}${name}(${parameters.map(typeOf).join(", ")})`;
}
