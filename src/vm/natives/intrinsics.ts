import type { ByteArray, JObject } from "../heap/values.js";
import type { Vm } from "../vm.js";
import type { ClassNatives, NativeLibrary } from "./native.js";

/** Methods with bytecode that a cold start spends much of its time in. They touch nothing that threads could share. */
export const INTRINSICS: NativeLibrary = {
  "java/lang/StringLatin1": () => ({
    "hashCode([B)I"({ elements }: ByteArray) {
      let hash = 0;
      for (let index = 0; index < elements.length; index++) hash = (Math.imul(hash, 31) + (elements[index] & 0xff)) | 0;
      return hash;
    },
    "equals([B[B)Z"({ elements: a }: ByteArray, { elements: b }: ByteArray) {
      if (a.length !== b.length) return false;
      for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
      return true;
    },
  }),
  "jdk/internal/module/SystemModules$default": withoutHashes,
  "jdk/internal/module/SystemModules$all": withoutHashes,
};

/** The hashes guard against replacing a module of the JDK, which the VM has no way to do. */
function withoutHashes({ classes, control, heap }: Vm): ClassNatives {
  const type = classes.arrayOf(classes.platform("jdk/internal/module/ModuleHashes"));
  return {
    moduleHashes: (self: JObject) =>
      control.call(self.type.methodNamed("moduleTargets"), [self], (targets) =>
        heap.newArray(type, (targets as ByteArray).length),
      ),
  };
}
