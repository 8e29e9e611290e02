import type { JClass } from "../classes/runtime-class.js";
import type { JThread } from "../threads/thread.js";

/** Ints, floats and doubles are numbers, longs are bigints, and what a void method returns is undefined. */
export type JValue = number | bigint | Ref | undefined;
export type Ref = JObject | null;

/** State that a rollback restores. It must go through `Journal.touch` before each change. */
export interface Stamped {
  /** The epoch in which it was made or last saved. */
  epoch: number;
}

/** A field is the property that is named after its slot, so no name from a class file ever becomes a key. */
export type SlotKey = `f${number}`;

export interface JObject extends Stamped {
  readonly type: JClass;
  header: Header | null;
  [slot: SlotKey]: JValue;
}

export type PrimitiveElements =
  Int8Array | Uint16Array | Int16Array | Int32Array | BigInt64Array | Float32Array | Float64Array;
export type Elements = PrimitiveElements | Ref[];

export class JArray<Of extends Elements = Elements> implements JObject {
  [slot: SlotKey]: JValue;
  declare readonly type: JClass;
  declare epoch: number;
  declare header: Header | null;
  declare readonly elements: Of;
  declare readonly length: number;

  // Declared fields would first be undefined, which would cost V8 their types.
  constructor(type: JClass, epoch: number, elements: Of) {
    this.type = type;
    this.epoch = epoch;
    this.header = null;
    this.elements = elements;
    this.length = elements.length;
  }
}

export type ByteArray = JArray<Int8Array>;
export type RefArray = JArray<Ref[]>;

const NO_THREADS: readonly JThread[] = [];

/** What few objects need. A new header is the same as none, so making one is no change of state. */
export class Header implements Stamped {
  epoch = 0;
  /** 0 until it is asked for. */
  hash = 0;
  owner: JThread | null = null;
  entries = 0;
  waiters = NO_THREADS;
  /** What stands behind the object in the VM, such as the class of a mirror. It must be immutable, or journaled itself. */
  peer: unknown = undefined;
  /** What listeners keep about the object; see `Shadows`. */
  shadows: unknown[][] | undefined = undefined;
}

export function headerOf(object: JObject): Header {
  return (object.header ??= new Header());
}

export function isObject(value: JValue): value is JObject {
  return typeof value === "object" && value !== null;
}

/** The bytes of an array of primitives, not copied. */
export function bytesOf({ buffer, byteOffset, byteLength }: PrimitiveElements): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}
