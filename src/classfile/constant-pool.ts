import type { ByteReader } from "./byte-reader.js";
import { checkFieldDescriptor, checkMethodDescriptor } from "./descriptor.js";
import { FormatError } from "./format-error.js";
import { sharedMember } from "./shared-members.js";
import { sharedString } from "./shared-strings.js";

/** A symbolic reference to a field or method. `owner` is the class that the code names, not always the declaring one. */
export interface MemberRef {
  readonly owner: string;
  readonly name: string;
  readonly descriptor: string;
}

/** The reference kinds of JVMS 5.4.3.5, in the order of their numbers. */
export const HANDLE_KINDS = [
  "getField",
  "getStatic",
  "putField",
  "putStatic",
  "invokeVirtual",
  "invokeStatic",
  "invokeSpecial",
  "newInvokeSpecial",
  "invokeInterface",
] as const;

export interface MethodHandle {
  readonly kind: (typeof HANDLE_KINDS)[number];
  readonly member: MemberRef;
}

/** An `invokedynamic` call site or a dynamic constant, with its bootstrap method and static arguments. */
export interface DynamicRef {
  readonly name: string;
  readonly descriptor: string;
  readonly bootstrap: MethodHandle;
  readonly arguments: readonly Constant[];
}

export type Constant =
  | { readonly kind: "int" | "float" | "double"; readonly value: number }
  | { readonly kind: "long"; readonly value: bigint }
  | { readonly kind: "string" | "class" | "methodType"; readonly value: string }
  | { readonly kind: "methodHandle"; readonly value: MethodHandle }
  | { readonly kind: "dynamic"; readonly value: DynamicRef }
  | { readonly kind: "null"; readonly value: null };

/** An entry of the BootstrapMethods attribute, as indexes into the pool. */
export interface BootstrapEntry {
  readonly handle: number;
  readonly arguments: readonly number[];
}

// The tags of JVMS table 4.4-B.
const UTF8 = 1;
const INTEGER = 3;
const FLOAT = 4;
const LONG = 5;
const DOUBLE = 6;
const CLASS = 7;
const STRING = 8;
const FIELD_REF = 9;
const METHOD_REF = 10;
const INTERFACE_METHOD_REF = 11;
const NAME_AND_TYPE = 12;
const METHOD_HANDLE = 15;
const METHOD_TYPE = 16;
const DYNAMIC = 17;
const INVOKE_DYNAMIC = 18;

/** Bytes that follow each tag; 0 for UTF-8, whose length varies, and for numbers that are no tag. */
const ENTRY_SIZES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];

/** Dynamic constants may nest; a cycle among them would otherwise never end. */
const MAX_DYNAMIC_DEPTH = 64;

/** The constant pool (JVMS 4.4). Reading it only notes where each entry starts; entries are decoded on first use. */
export class ConstantPool {
  readonly size: number;
  bootstrapMethods: readonly BootstrapEntry[] = [];
  readonly bytes: Buffer;
  /** The position of each entry's tag; 0 for the indexes that hold no entry. */
  private readonly offsets: number[];
  private readonly decoded: (string | MemberRef | DynamicRef | undefined)[];

  constructor(reader: ByteReader) {
    this.bytes = reader.bytes;
    this.size = reader.u2();
    this.offsets = new Array<number>(this.size).fill(0);
    this.decoded = new Array<undefined>(this.size);
    for (let index = 1; index < this.size; index++) {
      this.offsets[index] = reader.offset;
      const tag = reader.u1();
      if (tag === UTF8) reader.skip(reader.u2());
      else if (ENTRY_SIZES[tag] > 0) reader.skip(ENTRY_SIZES[tag]);
      else throw new FormatError(`constant #${index} has the unknown tag ${tag}`);
      if (tag === LONG || tag === DOUBLE) index++;
    }
  }

  utf8(index: number): string {
    const known = this.decoded[index];
    return typeof known === "string" ? known : this.text(index, decodeModifiedUtf8);
  }

  className(index: number): string {
    return this.utf8(this.u2(this.entry(index, CLASS, "a class")));
  }

  nameAndType(index: number): { name: string; descriptor: string } {
    const at = this.entry(index, NAME_AND_TYPE, "a name and type");
    return { name: this.utf8(this.u2(at)), descriptor: this.utf8(this.u2(at + 2)) };
  }

  fieldRef(index: number): MemberRef {
    const at = this.entry(index, FIELD_REF, "a field");
    return (this.decoded[index] ??= this.member(at, checkFieldDescriptor)) as MemberRef;
  }

  methodRef(index: number): MemberRef {
    const at = this.methodEntry(index);
    return (this.decoded[index] ??= this.member(at, checkMethodDescriptor)) as MemberRef;
  }

  /** The name alone, for scans that would otherwise decode every owner and descriptor. */
  methodName(index: number): string {
    return this.utf8(this.u2(this.entry(this.u2(this.methodEntry(index) + 2), NAME_AND_TYPE, "a name and type")));
  }

  callSite(index: number): DynamicRef {
    const at = this.entry(index, INVOKE_DYNAMIC, "a dynamic call site");
    return (this.decoded[index] ??= this.dynamic(at, checkMethodDescriptor, 0)) as DynamicRef;
  }

  /** A loadable constant: what `ldc` pushes and what a bootstrap method receives. */
  constant(index: number, depth = 0): Constant {
    const at = this.offsets[index] + 1;
    switch (this.tag(index)) {
      case INTEGER:
        return { kind: "int", value: this.bytes.readInt32BE(at) };
      case FLOAT:
        return { kind: "float", value: this.bytes.readFloatBE(at) };
      case LONG:
        return { kind: "long", value: this.bytes.readBigInt64BE(at) };
      case DOUBLE:
        return { kind: "double", value: this.bytes.readDoubleBE(at) };
      case STRING:
        return { kind: "string", value: this.text(this.u2(at), decodeUnshared) };
      case CLASS:
        return { kind: "class", value: this.className(index) };
      case METHOD_TYPE:
        return { kind: "methodType", value: checkMethodDescriptor(this.utf8(this.u2(at))) };
      case METHOD_HANDLE:
        return { kind: "methodHandle", value: this.methodHandle(index) };
      case DYNAMIC:
        if (depth > MAX_DYNAMIC_DEPTH) throw new FormatError(`dynamic constant #${index} depends on itself`);
        this.decoded[index] ??= this.dynamic(at, checkFieldDescriptor, depth + 1);
        return { kind: "dynamic", value: this.decoded[index] as DynamicRef };
      default:
        throw new FormatError(`constant #${index} is not a loadable constant`);
    }
  }

  private text(index: number, decode: typeof decodeModifiedUtf8): string {
    const at = this.entry(index, UTF8, "a string");
    return (this.decoded[index] ??= decode(this.bytes, at + 2, at + 2 + this.u2(at))) as string;
  }

  private methodHandle(index: number): MethodHandle {
    const at = this.entry(index, METHOD_HANDLE, "a method handle");
    const kind = HANDLE_KINDS[this.bytes[at] - 1];
    if (kind === undefined) throw new FormatError(`method handle #${index} has an unknown kind`);
    const target = this.u2(at + 1);
    return { kind, member: this.bytes[at] <= 4 ? this.fieldRef(target) : this.methodRef(target) };
  }

  private member(at: number, check: (descriptor: string) => string): MemberRef {
    const { name, descriptor } = this.nameAndType(this.u2(at + 2));
    return sharedMember(this.className(this.u2(at)), name, check(descriptor));
  }

  private dynamic(at: number, check: (descriptor: string) => string, depth: number): DynamicRef {
    const entry = this.bootstrapMethods[this.u2(at)];
    if (entry === undefined) throw new FormatError(`bootstrap method #${this.u2(at)} does not exist`);
    const { name, descriptor } = this.nameAndType(this.u2(at + 2));
    return {
      name,
      descriptor: check(descriptor),
      bootstrap: this.methodHandle(entry.handle),
      arguments: entry.arguments.map((argument) => this.constant(argument, depth)),
    };
  }

  private methodEntry(index: number): number {
    return this.entry(index, this.tag(index) === INTERFACE_METHOD_REF ? INTERFACE_METHOD_REF : METHOD_REF, "a method");
  }

  private tag(index: number): number {
    return index < this.size && this.offsets[index] > 0 ? this.bytes[this.offsets[index]] : 0;
  }

  private entry(index: number, tag: number, expected: string): number {
    if (this.tag(index) !== tag) throw new FormatError(`constant #${index} should be ${expected}`);
    return this.offsets[index] + 1;
  }

  private u2(at: number): number {
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }
}

/** JVMS 4.4.7: UTF-16 code units in one to three bytes each, so a supplementary character takes six. */
export function decodeModifiedUtf8(bytes: Buffer, start: number, end: number): string {
  return sharedString(bytes, start, end) ?? decodeUnshared(bytes, start, end);
}

/** For a string that is no name, which other classes seldom repeat. */
function decodeUnshared(bytes: Buffer, start: number, end: number): string {
  let at = start;
  while (at < end && bytes[at] < 0x80) at++;
  let text = bytes.toString("latin1", start, at);
  while (at < end) {
    const first = bytes[at++];
    const next = at + (first >= 0xe0 ? 2 : first >= 0xc0 ? 1 : 0);
    let unit = first < 0x80 ? first : first & 0x1f;
    while (at < next && isContinuation(bytes[at])) unit = (unit << 6) | (bytes[at++] & 0x3f);
    if (at < next || at > end || first >= 0xf0 || isContinuation(first)) {
      throw new FormatError("a string is not modified UTF-8");
    }
    text += String.fromCharCode(unit);
  }
  return text;
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
