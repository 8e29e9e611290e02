import { attributeOf, findRelative, namesListedIn, nestHostOf } from "../classes/nests.js";
import type { JClass } from "../classes/runtime-class.js";
import type { JObject, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import type { NativeLibrary } from "./native.js";

/** What `Class` tells of a class as a whole. Its members are in `reflection.ts`. */
export const CLASSES: NativeLibrary = {
  "java/lang/Class": (vm) => {
    const { classes, heap, mirrors, strings } = vm;
    const of = (mirror: Ref): JClass => mirrors.classOf(mirror);
    const mirrorOrNull = (type: JClass | undefined): Ref => (type === undefined ? null : mirrors.of(type));
    return {
      getPrimitiveClass: (name: JObject) => mirrorOrNull(classes.primitiveNamed(strings.textOf(name))),
      desiredAssertionStatus0: (mirror: Ref) =>
        mirrors.loaderOf(of(mirror)) !== null && of(mirror).origin.kind !== "platform",
      isInstance: (self: JObject, object: Ref) => object !== null && object.type.isSubtypeOf(of(self)),
      isAssignableFrom: (self: JObject, other: Ref) => of(other).isSubtypeOf(of(self)),
      isInterface: (self: JObject) => of(self).isInterface,
      isArray: (self: JObject) => of(self).component !== undefined,
      isPrimitive: (self: JObject) => of(self).primitive !== undefined,
      isHidden: (self: JObject) => of(self).hidden !== undefined,
      isRecord0: (self: JObject) => attributeOf(of(self), "Record") !== undefined,
      getModifiers: (self: JObject) => of(self).modifiers,
      getClassAccessFlagsRaw0: (self: JObject) => of(self).access,
      getClassFileVersion0: (self: JObject) => of(self).file?.version ?? vm.jdk.feature + 44,
      getSuperclass: (self: JObject) => mirrorOrNull(of(self).isInterface ? undefined : of(self).superclass),
      getInterfaces0: (self: JObject) => mirrors.array(of(self).interfaces),
      getProtectionDomain0: (self: JObject) => of(self).protectionDomain,
      initClassName(self: JObject) {
        const name = strings.literal(of(self).javaName);
        heap.set(self, "name", name);
        return name;
      },
      getSimpleBinaryName0: (self: JObject) => strings.makeOrNull(of(self).file?.nesting?.simpleName),
      getDeclaringClass0(self: JObject) {
        const outer = of(self).file?.nesting?.outer;
        return outer === undefined ? null : mirrors.of(classes.resolve(outer, of(self)));
      },
      getEnclosingMethod0: (self: JObject) => enclosingMethod(vm, of(self)),
      getDeclaredClasses0: (self: JObject) =>
        mirrors.array(memberClasses(of(self)).map((name) => classes.resolve(name, of(self)))),
      getNestHost0: (self: JObject) => mirrors.of(nestHostOf(vm, of(self))),
      getNestMembers0(self: JObject) {
        const host = nestHostOf(vm, of(self));
        return mirrors.array([host, ...(listedIn(vm, host, "NestMembers") ?? [])]);
      },
      getPermittedSubclasses0(self: JObject) {
        const permitted = listedIn(vm, of(self), "PermittedSubclasses");
        return permitted === undefined ? null : mirrors.array(permitted);
      },
      // The VM checks no signatures, and so knows of no signers.
      ...(classes.platform("java/lang/Class").findField("signers")
        ? {}
        : { getSigners: () => null, setSigners: () => undefined }),
    };
  },
  "java/io/ObjectStreamClass": ({ mirrors }) => ({
    hasStaticInitializer: (mirror: Ref) => mirrors.classOf(mirror).declaredMethod("<clinit>", "()V") !== undefined,
  }),
  "jdk/internal/reflect/Reflection": (vm) => ({
    getClassAccessFlags: (mirror: Ref) => vm.mirrors.classOf(mirror).access & 0x7fff,
    areNestMates: (a: Ref, b: Ref) => nestHostOf(vm, vm.mirrors.classOf(a)) === nestHostOf(vm, vm.mirrors.classOf(b)),
  }),
};

function listedIn(vm: Vm, type: JClass, attribute: string): JClass[] | undefined {
  return namesListedIn(type, attribute)?.flatMap((name) => findRelative(vm, name, type) ?? []);
}

function memberClasses(type: JClass): string[] {
  const reader = attributeOf(type, "InnerClasses");
  const pool = type.file?.pool;
  if (reader === undefined || pool === undefined) return [];
  const entries = reader.list(() => [reader.u2(), reader.u2(), reader.u4()]);
  return entries.flatMap(([inner, outer]) =>
    outer !== 0 && pool.className(outer) === type.name ? pool.className(inner) : [],
  );
}

function enclosingMethod({ classes, heap, mirrors, strings }: Vm, type: JClass): Ref {
  const reader = attributeOf(type, "EnclosingMethod");
  const pool = type.file?.pool;
  if (reader === undefined || pool === undefined) return null;
  const owner = classes.resolve(pool.className(reader.u2()), type);
  const index = reader.u2();
  const method = index === 0 ? undefined : pool.nameAndType(index);
  return heap.arrayOf("java/lang/Object", [
    mirrors.of(owner),
    strings.makeOrNull(method?.name),
    strings.makeOrNull(method?.descriptor),
  ]);
}
