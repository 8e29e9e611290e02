import type { JField } from "../classes/runtime-class.js";
import { Fault } from "../engine/interruptions.js";
import { lowInt } from "../engine/operators.js";
import { doubleBits, doubleFromBits, floatBits, floatFromBits } from "../natives/numbers.js";
import type { Vm } from "../vm.js";
import { bytesOf, JArray, type JObject, type JValue, type PrimitiveElements, type Ref } from "./values.js";

export const ARRAY_BASE = 16;
const FIELD_BYTES = 8;
const STATIC_BASE = 2 ** 24;
const SIZES: Readonly<Record<string, number>> = { Z: 1, B: 1, C: 2, S: 2, I: 4, F: 4, J: 8, D: 8, L: 8 };

/** A field, or the array elements that an access overlaps. */
export interface Place {
  readonly target: JObject;
  readonly slot: number;
  readonly count: number;
  readonly field: JField | undefined;
  /** Into the array's bytes; -1 if the access is to exactly one field or element. */
  readonly byteOffset: number;
}

export function offsetOf({ slot, isStatic }: JField): bigint {
  return BigInt((isStatic ? STATIC_BASE : ARRAY_BASE) + FIELD_BYTES * slot);
}

/** What `Unsafe` means by a base and an offset. `code` is the first letter of the descriptor of what is accessed. */
export class Places {
  constructor(private readonly vm: Vm) {}

  locate(base: Ref, offset: bigint, code: string): Place {
    if (base === null || base instanceof JArray) return this.inArray(base as JArray | null, offset, SIZES[code], code);
    const at = lowInt(offset);
    const isStatic = at >= STATIC_BASE && base.type.name === "java/lang/Class";
    const type = isStatic ? this.vm.mirrors.classOf(base) : base.type;
    const slot = (at - (isStatic ? STATIC_BASE : ARRAY_BASE)) / FIELD_BYTES;
    const field = isStatic
      ? type.fields.find((other) => other.isStatic && other.slot === slot)
      : (type.instanceFields[slot] as JField | undefined);
    if (field === undefined || field.descriptor.length > 1 !== (code === "L")) throw wild(base, offset);
    return { target: isStatic ? type.statics : base, slot, count: 1, field, byteOffset: -1 };
  }

  read({ target, slot, field, byteOffset }: Place, code: string): JValue {
    if (field !== undefined)
      return code === "L" ? target[field.key] : reinterpret(target[field.key], field.descriptor, code);
    const { elements } = target as JArray;
    if (byteOffset < 0) return elements[slot];
    const bytes = bytesOf(elements as PrimitiveElements);
    const bits = SIZES[code] === 8 ? bytes.readBigInt64LE(byteOffset) : bytes.readIntLE(byteOffset, SIZES[code]);
    return reinterpret(bits, SIZES[code] === 8 ? "J" : "I", code);
  }

  write({ target, slot, count, field, byteOffset }: Place, code: string, value: JValue): void {
    const { journal } = this.vm;
    if (field !== undefined)
      return void (journal.touch(target)[field.key] =
        code === "L" ? value : reinterpret(value, code, field.descriptor));
    const array = target as JArray;
    journal.touchElements(array, slot, slot + count);
    if (byteOffset < 0) return void ((array.elements as JValue[])[slot] = value);
    const bytes = bytesOf(array.elements as PrimitiveElements);
    const size = SIZES[code];
    if (size === 8) bytes.writeBigInt64LE(reinterpret(value, code, "J") as bigint, byteOffset);
    else
      bytes.writeIntLE(reinterpret(value, code, size === 4 ? "I" : size === 2 ? "S" : "B") as number, byteOffset, size);
  }

  /** A view of memory in or outside the heap. */
  bytesAt(base: Ref, offset: bigint, size: number, willChange: boolean): Buffer {
    if (base !== null && !(base instanceof JArray)) throw wild(base, offset);
    const { target, slot, count, byteOffset } = this.inArray(base as JArray | null, offset, size, "bytes");
    if (willChange) this.vm.journal.touchElements(target as JArray, slot, slot + count);
    return bytesOf((target as JArray<PrimitiveElements>).elements).subarray(byteOffset, byteOffset + size);
  }

  private inArray(base: JArray | null, offset: bigint, size: number, code: string): Place {
    let target = base as JArray;
    let at: number;
    if (base === null) ({ block: target, offset: at } = this.vm.memory.locate(offset, size));
    else at = (offset < 0x7fffffffn ? lowInt(offset) : Number(offset)) - ARRAY_BASE;
    const { elementBytes, elementCode } = target.type;
    const slot = Math.floor(at / elementBytes);
    const isWhole = elementCode === code && slot * elementBytes === at;
    if (at < 0 || at + size > target.length * elementBytes || (!isWhole && (code === "L" || elementCode === "L")))
      throw wild(target, offset);
    return {
      target,
      slot,
      count: isWhole ? 1 : Math.ceil((at + size) / elementBytes) - slot,
      field: undefined,
      byteOffset: isWhole ? -1 : at,
    };
  }
}

/** The low bits of a primitive, as another primitive type. */
function reinterpret(value: JValue, from: string, to: string): JValue {
  if (from === to) return value;
  const bits =
    from === "F" ? floatBits(value as number) : from === "D" ? doubleBits(value as number) : (value as number | bigint);
  if (to === "J" || to === "D") return to === "J" ? BigInt(bits) : doubleFromBits(BigInt(bits));
  const int = typeof bits === "bigint" ? lowInt(bits) : bits;
  if (to === "F") return floatFromBits(int);
  return to === "I"
    ? int
    : to === "C"
      ? int & 0xffff
      : to === "S"
        ? (int << 16) >> 16
        : to === "B"
          ? (int << 24) >> 24
          : +((int & 0xff) !== 0);
}

function wild(base: JObject, offset: bigint): Fault {
  return new Fault(
    `the program used Unsafe at offset ${offset} of a ${base.type.javaName}, where it has nothing of that kind`,
  );
}
