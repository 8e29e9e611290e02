import type { JClass } from "../classes/runtime-class.js";
import { JavaError } from "../engine/interruptions.js";
import type { Vm } from "../vm.js";
import {
  type ByteArray,
  type Elements,
  headerOf,
  JArray,
  type JObject,
  type JValue,
  type Ref,
  type RefArray,
} from "./values.js";

/** What V8 spends on an array besides its elements. */
const ARRAY_OVERHEAD = 96;

export function sizeOfArray(type: JClass, length: number): number {
  return ARRAY_OVERHEAD + length * type.elementBytes;
}

/** Makes objects, and reads and writes their fields by name, for natives. Such accesses are no events. */
export class Heap {
  constructor(private readonly vm: Vm) {}

  /** An object with every field zero. It neither initialises the class nor runs a constructor. */
  allocate(type: JClass): JObject {
    this.vm.cpu.allocated += type.instanceBytes;
    return new type.shape(type, this.vm.journal.epoch);
  }

  /** An object that outlives rollbacks; see `Journal`. */
  allocateTimeless(type: JClass): JObject {
    return new type.shape(type, 0);
  }

  /** Whether `newArray` would succeed. */
  fits(type: JClass, length: number): boolean {
    return length >= 0 && length * type.elementBytes <= this.vm.limits.heapBytes;
  }

  newArray(type: JClass, length: number): JArray {
    if (length < 0) throw new JavaError("java/lang/NegativeArraySizeException", `${length}`);
    if (!this.fits(type, length)) throw new JavaError("java/lang/OutOfMemoryError", "Java heap space");
    return this.wrap(type, zeroElements(type, length));
  }

  /** An array of arrays, with as many dimensions as there are lengths. */
  newArrays(type: JClass, lengths: readonly number[]): JArray {
    const negative = lengths.find((length) => length < 0);
    if (negative !== undefined) throw new JavaError("java/lang/NegativeArraySizeException", `${negative}`);
    let bytes = 0;
    for (let depth = 0, count = 1, level = type; depth < lengths.length; depth++, level = level.component as JClass) {
      bytes += count * sizeOfArray(level, lengths[depth]);
      count *= lengths[depth];
    }
    if (bytes > this.vm.limits.heapBytes) throw new JavaError("java/lang/OutOfMemoryError", "Java heap space");
    const build = (level: JClass, depth: number): JArray => {
      const array = this.newArray(level, lengths[depth]);
      if (depth + 1 === lengths.length) return array;
      for (let index = 0; index < array.length; index++)
        array.elements[index] = build(level.component as JClass, depth + 1);
      return array;
    };
    return build(type, 0);
  }

  /** An array that takes `elements` over. */
  wrap<Of extends Elements>(type: JClass, elements: Of): JArray<Of> {
    const { cpu } = this.vm;
    cpu.allocated += sizeOfArray(type, elements.length);
    if (elements.length > 1024 && this.vm.collector.isDue) cpu.endSlice();
    return new JArray(type, this.vm.journal.epoch, elements);
  }

  /** An array of a class of the JDK, such as `java/lang/String`. */
  arrayOf(component: string, elements: Ref[]): RefArray {
    const { classes } = this.vm;
    return this.wrap(classes.arrayOf(classes.platform(component)), elements);
  }

  /** A `byte[]` with a copy of the bytes. */
  bytes(bytes: Uint8Array): ByteArray {
    return this.wrap(this.vm.classes.platform("[B"), new Int8Array(bytes));
  }

  get<Value extends JValue = Ref>(object: JObject, name: string): Value {
    return object[object.type.fieldNamed(name).key] as Value;
  }

  set(object: JObject, name: string, value: JValue): void {
    this.vm.journal.touch(object)[object.type.fieldNamed(name).key] = value;
  }

  /** A new object of a class of the JDK with these fields set. Names that this JDK's class lacks are passed over. */
  build(className: string, fields: Readonly<Record<string, JValue>>): JObject {
    const object = this.allocate(this.vm.classes.platform(className));
    for (const [name, value] of Object.entries(fields)) if (object.type.findField(name)) this.set(object, name, value);
    return object;
  }

  /** Each thread draws from its own sequence, so that a hash does not depend on how far the others have got. */
  identityHash(object: JObject): number {
    const header = headerOf(object);
    if (header.hash !== 0) return header.hash;
    const { thread } = this.vm.cpu;
    do {
      thread.seed = (thread.seed + 0x9e3779b9) | 0;
      this.vm.journal.touch(header).hash = scramble(thread.seed) >>> 1;
    } while (header.hash === 0);
    return header.hash;
  }
}

/** A bijection on 32 bits in which every bit of the input affects every bit of the output. */
export function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

export function zeroElements(type: JClass, length: number): Elements {
  switch (type.elementCode) {
    case "Z":
    case "B":
      return new Int8Array(length);
    case "C":
      return new Uint16Array(length);
    case "S":
      return new Int16Array(length);
    case "I":
      return new Int32Array(length);
    case "J":
      return new BigInt64Array(length);
    case "F":
      return new Float32Array(length);
    case "D":
      return new Float64Array(length);
    default: {
      const elements = new Array<Ref>(length);
      for (let index = 0; index < length; index++) elements[index] = null;
      return elements;
    }
  }
}
