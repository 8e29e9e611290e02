import { ACC_PUBLIC } from "../../classfile/access-flags.js";
import { forEachAttribute } from "../../classfile/class-file.js";
import type { ConstantPool } from "../../classfile/constant-pool.js";
import type { JClass } from "../classes/runtime-class.js";
import { JavaError, nonNull } from "../engine/interruptions.js";
import { JArray, type JObject, type JValue, type Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { returnBoxed, unbox, widen } from "./boxes.js";
import { attributeOf } from "../classes/nests.js";
import type { ClassNatives, Native, NativeLibrary } from "./native.js";
import { Attributes, fieldOf, methodOf, reflectField, reflectMethod } from "./reflected.js";
import { illegal, instantiate, invoke } from "./reflective-calls.js";

const PRIMITIVES = { Boolean: "Z", Byte: "B", Char: "C", Short: "S", Int: "I", Long: "J", Float: "F", Double: "D" };
const MAX_DIMENSIONS = 255;

const invokers = (vm: Vm): ClassNatives => ({
  invoke0: (method: JObject, receiver: Ref, args: Ref) => invoke(vm, methodOf(vm, method), receiver, args),
  newInstance0: (constructor: JObject, args: Ref) => instantiate(vm, methodOf(vm, constructor), args),
});

/** Members, their annotations and their use. */
export const REFLECTION: NativeLibrary = {
  "java/lang/Class": (vm) => {
    const { heap, journal, mirrors } = vm;
    const attributes = (mirror: JObject): Attributes =>
      new Attributes(vm, mirrors.classOf(mirror), mirrors.classOf(mirror).file);
    const shown =
      (onlyPublic: number) =>
      ({ access }: { access: number }) =>
        !onlyPublic || (access & ACC_PUBLIC) !== 0;
    const executables = (kind: string, isWanted: (name: string) => boolean) => (self: JObject, onlyPublic: number) => {
      const methods = mirrors.classOf(self).methods.filter(({ name }) => isWanted(name));
      return heap.arrayOf(
        `java/lang/reflect/${kind}`,
        methods.filter(shown(onlyPublic)).map((method) => reflectMethod(vm, method)),
      );
    };
    return {
      getDeclaredFields0: (self: JObject, onlyPublic: number) =>
        heap.arrayOf(
          "java/lang/reflect/Field",
          mirrors
            .classOf(self)
            .fields.filter(shown(onlyPublic))
            .map((field) => reflectField(vm, field)),
        ),
      getDeclaredMethods0: executables("Method", (name) => !name.startsWith("<")),
      getDeclaredConstructors0: executables("Constructor", (name) => name === "<init>"),
      getRecordComponents0: (self: JObject) => recordComponents(vm, mirrors.classOf(self)),
      getGenericSignature0: (self: JObject) => attributes(self).signature,
      getRawAnnotations: (self: JObject) => attributes(self).annotations,
      getRawTypeAnnotations: (self: JObject) => attributes(self).typeAnnotations,
      getConstantPool(self: JObject) {
        const pool = heap.build("jdk/internal/reflect/ConstantPool", {});
        journal.setPeer(pool, mirrors.classOf(self).file?.pool);
        return pool;
      },
    };
  },
  // Annotations take their values from it. The index comes last, and some JDKs pass an object before it.
  "jdk/internal/reflect/ConstantPool": ({ strings }) => {
    const poolOf = (self: JObject): ConstantPool => self.header?.peer as ConstantPool;
    const number = (self: JObject, ...rest: JValue[]): JValue =>
      poolOf(self).constant(rest.at(-1) as number).value as JValue;
    return {
      getUTF8At0: (self: JObject, ...rest: JValue[]) => strings.literal(poolOf(self).utf8(rest.at(-1) as number)),
      getIntAt0: number,
      getLongAt0: number,
      getFloatAt0: number,
      getDoubleAt0: number,
    };
  },
  "java/lang/reflect/Executable": (vm) => ({
    getParameters0: (self: JObject) => parameters(vm, self),
    getTypeAnnotationBytes0: (self: JObject) =>
      new Attributes(vm, methodOf(vm, self).owner, methodOf(vm, self).member).typeAnnotations,
  }),
  "java/lang/reflect/Field": (vm) => ({
    getTypeAnnotationBytes0: (self: JObject) =>
      new Attributes(vm, fieldOf(vm, self).owner, fieldOf(vm, self).member).typeAnnotations,
  }),
  "jdk/internal/reflect/NativeMethodAccessorImpl": invokers,
  "jdk/internal/reflect/NativeConstructorAccessorImpl": invokers,
  "jdk/internal/reflect/DirectMethodHandleAccessor$NativeAccessor": invokers,
  "jdk/internal/reflect/DirectConstructorHandleAccessor$NativeAccessor": invokers,
  "java/lang/reflect/Array": arrayNatives,
};

function parameters(vm: Vm, executable: JObject): Ref {
  const { heap, strings } = vm;
  const { owner, member } = methodOf(vm, executable);
  const reader = member?.parameterNames?.copy();
  if (reader === undefined) return null;
  const made = Array.from({ length: reader.u1() }, (_, index) => {
    const at = reader.u2();
    const name = strings.makeOrNull(at === 0 ? undefined : owner.file?.pool.utf8(at));
    return heap.build("java/lang/reflect/Parameter", { name, modifiers: reader.u2(), executable, index });
  });
  return heap.arrayOf("java/lang/reflect/Parameter", made);
}

function recordComponents(vm: Vm, type: JClass): Ref {
  const { classes, heap, mirrors, strings } = vm;
  const reader = attributeOf(type, "Record");
  const pool = type.file?.pool;
  if (reader === undefined || pool === undefined) return null;
  const components = reader.list(() => {
    const [name, descriptor] = [pool.utf8(reader.u2()), pool.utf8(reader.u2())];
    const { signature, annotations, typeAnnotations } = new Attributes(vm, type, { attributesAt: reader.offset });
    forEachAttribute(reader, pool, () => undefined);
    const accessor = type.declaredMethod(name, `()${descriptor}`);
    return heap.build("java/lang/reflect/RecordComponent", {
      clazz: mirrors.of(type),
      name: strings.literal(name),
      type: mirrors.of(classes.resolveType(descriptor, type)),
      accessor: accessor ? reflectMethod(vm, accessor) : null,
      signature,
      annotations,
      typeAnnotations,
    });
  });
  return heap.arrayOf("java/lang/reflect/RecordComponent", components);
}

function arrayNatives(vm: Vm): ClassNatives {
  const { classes, heap, journal, mirrors } = vm;
  const arrayOf = (object: Ref, index?: number): JArray => {
    if (!(nonNull(object) instanceof JArray)) throw illegal("Argument is not an array");
    if (index !== undefined && index >>> 0 >= (object as JArray).length)
      throw new JavaError("java/lang/ArrayIndexOutOfBoundsException");
    return object as JArray;
  };
  const store = (array: JArray, index: number, value: JValue): void => {
    if (value === undefined)
      throw illegal(array.type.elementCode === "L" ? "array element type mismatch" : "argument type mismatch");
    journal.touchElements(array, index, index + 1);
    (array.elements as JValue[])[index] = value;
  };
  const create = (mirror: Ref, lengths: readonly number[]): JArray => {
    const component = mirrors.classOf(mirror);
    if (
      component.primitive === "V" ||
      lengths.length === 0 ||
      lengths.length + component.name.lastIndexOf("[") >= MAX_DIMENSIONS
    )
      throw illegal();
    return heap.newArrays(
      lengths.reduce((type) => classes.arrayOf(type), component),
      lengths,
    );
  };
  const natives: Record<string, Native> = {
    newArray: (mirror: Ref, length: number) => create(mirror, [length]),
    multiNewArray: (mirror: Ref, lengths: Ref) =>
      create(mirror, [...(nonNull(lengths) as JArray<Int32Array>).elements]),
    getLength: (object: Ref) => arrayOf(object).length,
    get(object: Ref, index: number) {
      const { elements, type } = arrayOf(object, index);
      return returnBoxed(vm, elements[index], (type.component as JClass).descriptor);
    },
    set: (object: Ref, index: number, value: Ref) =>
      store(arrayOf(object, index), index, unbox(vm, value, nonNull(object).type.component as JClass)),
  };
  for (const [name, code] of Object.entries(PRIMITIVES)) {
    natives[`get${name}`] = (object: Ref, index: number) => {
      const { elements, type } = arrayOf(object, index);
      if (type.elementCode === "L") throw illegal("Argument is not an array of primitive type");
      const value = widen(elements[index], type.elementCode, code);
      if (value === undefined) throw illegal("argument type mismatch");
      return value;
    };
    natives[`set${name}`] = (object: Ref, index: number, value: JValue) =>
      store(arrayOf(object, index), index, widen(value, code, nonNull(object).type.elementCode));
  }
  return natives;
}
