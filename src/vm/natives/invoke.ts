import { lookUpField } from "../classes/members.js";
import type { JField } from "../classes/runtime-class.js";
import { Fault, JavaError } from "../engine/interruptions.js";
import { offsetOf } from "../heap/places.js";
import type { JObject, Ref } from "../heap/values.js";
import type { NativeLibrary } from "./native.js";
import { isTrustedFinal } from "./reflected.js";

// The flags of a `MemberName`.
const IS_FIELD = 0x40000;
const TRUSTED_FINAL = 0x200000;

export const INVOKE: NativeLibrary = {
  "java/lang/invoke/MethodHandleNatives": ({ heap, journal, mirrors, strings }) => {
    const fieldOf = (member: JObject): JField => member.header?.peer as JField;
    return {
      resolve(member: JObject, _caller: Ref, _mode: number, isSpeculative: number) {
        const flags = heap.get<number>(member, "flags");
        if (!(flags & IS_FIELD)) throw new Fault("method handles are not implemented");
        const name = strings.textOf(heap.get<JObject>(member, "name"));
        const { descriptor } = mirrors.classOf(heap.get(member, "type"));
        const field = lookUpField(mirrors.classOf(heap.get(member, "clazz")), { name, descriptor });
        if (field === undefined) {
          if (isSpeculative) return null;
          throw new JavaError("java/lang/NoSuchFieldError", name);
        }
        journal.setPeer(member, field);
        heap.set(member, "clazz", mirrors.of(field.owner));
        heap.set(member, "flags", (flags & ~0xffff) | field.access | (isTrustedFinal(field) ? TRUSTED_FINAL : 0));
        return member;
      },
      objectFieldOffset: (member: JObject) => offsetOf(fieldOf(member)),
      staticFieldOffset: (member: JObject) => offsetOf(fieldOf(member)),
      staticFieldBase: (member: JObject) => mirrors.of(fieldOf(member).owner),
    };
  },
};
