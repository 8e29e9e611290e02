import { HANDLE_KINDS, type MethodHandle } from "../../classfile/constant-pool.js";
import { JField, type JMethod } from "../classes/runtime-class.js";
import type { JObject, Ref, RefArray } from "../heap/values.js";
import { isTrustedFinal } from "../natives/reflected.js";
import type { Vm } from "../vm.js";

// The flags of a `MemberName`, above its modifiers.
const IS_METHOD = 0x10000;
const IS_CONSTRUCTOR = 0x20000;
const IS_FIELD = 0x40000;
const CALLER_SENSITIVE = 0x100000;
const TRUSTED_FINAL = 0x200000;
const KIND_SHIFT = 24;

export type Kind = MethodHandle["kind"];

export function kindOf({ heap }: Vm, name: JObject): Kind {
  return HANDLE_KINDS[((heap.get<number>(name, "flags") >> KIND_SHIFT) & 0xf) - 1];
}

/** Undefined until the name is resolved. */
export function memberOf({ heap }: Vm, name: JObject): JField | JMethod | undefined {
  return heap.get(name, "method")?.header?.peer as JField | JMethod | undefined;
}

/** Makes the name stand for the member. That hangs on an object of its own, since the JDK clones names. */
export function setMember(
  { heap, journal, mirrors }: Vm,
  name: JObject,
  member: JField | JMethod,
  kind: Kind,
): JObject {
  const holder = heap.build("java/lang/invoke/ResolvedMethodName", {});
  journal.setPeer(holder, member);
  heap.set(name, "method", holder);
  heap.set(name, "clazz", mirrors.of(member.owner));
  heap.set(name, "flags", member.access | flagsOf(member) | ((HANDLE_KINDS.indexOf(kind) + 1) << KIND_SHIFT));
  return name;
}

/** Of a `MethodType`, or of the class of a field. */
export function descriptorOf({ heap, mirrors }: Vm, type: JObject): string {
  const spell = (mirror: Ref): string => mirrors.classOf(mirror).descriptor;
  if (type.type.name === "java/lang/Class") return spell(type);
  return `(${heap.get<RefArray>(type, "ptypes").elements.map(spell).join("")})${spell(heap.get(type, "rtype"))}`;
}

function flagsOf(member: JField | JMethod): number {
  if (member instanceof JField) return IS_FIELD | (isTrustedFinal(member) ? TRUSTED_FINAL : 0);
  if (member.name === "<init>") return IS_CONSTRUCTOR;
  const isSensitive =
    member.owner.origin.kind === "platform" && member.hasAnnotation("jdk/internal/reflect/CallerSensitive");
  return IS_METHOD | (isSensitive ? CALLER_SENSITIVE : 0);
}
