import type { JClass } from "../classes/runtime-class.js";
import type { Vm } from "../vm.js";
import { type ByteArray, JArray, type JObject, type Ref, type RefArray, type SlotKey, type Stamped } from "./values.js";

/** The place of one text in the pool of interned strings. Whether a literal or `intern` fills it first is state. */
export interface Interned extends Stamped {
  readonly text: string;
  string: Ref;
}

const LATIN1 = 0;
const UTF16 = 1;
/** `String.fromCharCode` takes its units on the stack. */
const UNITS_AT_ONCE = 8192;

/** Converts between JavaScript's strings and Java's compact ones, and interns them. */
export class Strings {
  private readonly pool = new Map<string, Interned>();
  private readonly type: JClass;
  private readonly bytesType: JClass;
  private readonly value: SlotKey;
  private readonly coder: SlotKey;

  constructor(private readonly vm: Vm) {
    this.type = vm.classes.platform("java/lang/String");
    this.bytesType = vm.classes.platform("[B");
    this.value = this.type.fieldNamed("value").key;
    this.coder = this.type.fieldNamed("coder").key;
  }

  make(text: string): JObject {
    const { heap } = this.vm;
    return this.fill(heap.allocate(this.type), heap.wrap(this.bytesType, encode(text)), text);
  }

  makeOrNull(text: string | undefined): Ref {
    return text === undefined ? null : this.make(text);
  }

  array(texts: readonly (string | undefined)[]): RefArray {
    return this.vm.heap.arrayOf(
      "java/lang/String",
      texts.map((text) => this.makeOrNull(text)),
    );
  }

  textOf(string: JObject): string {
    const { elements } = string[this.value] as ByteArray;
    const width = string[this.coder] === LATIN1 ? 1 : 2;
    let text = "";
    for (let at = 0; at < elements.length;) {
      const units = new Array<number>(Math.min(UNITS_AT_ONCE, (elements.length - at) / width));
      for (let index = 0; index < units.length; index++, at += width) {
        units[index] = (elements[at] & 0xff) | (width === 1 ? 0 : (elements[at + 1] & 0xff) << 8);
      }
      text += String.fromCharCode(...units);
    }
    return text;
  }

  placeOf(text: string): Interned {
    let place = this.pool.get(text);
    if (place === undefined) this.pool.set(text, (place = { epoch: 0, text, string: null }));
    return place;
  }

  literal(text: string): JObject {
    return this.resolve(this.placeOf(text));
  }

  resolve(place: Interned): JObject {
    return place.string ?? (this.vm.journal.touch(place).string = this.makeTimeless(place.text));
  }

  intern(string: JObject): JObject {
    const place = this.placeOf(this.textOf(string));
    return place.string ?? (this.vm.journal.touch(place).string = string);
  }

  /** A string that does not count as an allocation of the program. */
  makeTimeless(text: string): JObject {
    return this.fill(this.vm.heap.allocateTimeless(this.type), new JArray(this.bytesType, 0, encode(text)), text);
  }

  /** Changes the text of a string whose hash nobody has asked for. */
  overwrite(string: JObject, text: string): void {
    this.fill(this.vm.journal.touch(string), this.vm.heap.wrap(this.bytesType, encode(text)), text);
  }

  *interned(): Generator<JObject> {
    for (const { string } of this.pool.values()) if (string !== null) yield string;
  }

  private fill(string: JObject, value: ByteArray, text: string): JObject {
    string[this.value] = value;
    string[this.coder] = value.length === text.length ? LATIN1 : UTF16;
    return string;
  }
}

function encode(text: string): Int8Array {
  const { length } = text;
  let bytes = new Int8Array(length);
  let all = 0;
  for (let index = 0; index < length; index++) all |= bytes[index] = text.charCodeAt(index);
  if (all <= 0xff) return bytes;
  bytes = new Int8Array(2 * length);
  for (let index = 0; index < length; index++) {
    bytes[2 * index] = text.charCodeAt(index);
    bytes[2 * index + 1] = text.charCodeAt(index) >> 8;
  }
  return bytes;
}
