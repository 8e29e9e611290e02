import type { MemberRef } from "../../classfile/constant-pool.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { Declaration } from "../classes/runtime-class.js";

/** The opcodes of JVMS 6.5 that written classes use. */
export const enum Opcode {
  Null = 0x01,
  Short = 0x11,
  Constant = 0x13,
  StoreElement = 0x53,
  Pop = 0x57,
  Dup = 0x59,
  DupUnder = 0x5a,
  Swap = 0x5f,
  GetStatic = 0xb2,
  PutStatic = 0xb3,
  GetField = 0xb4,
  PutField = 0xb5,
  Virtual = 0xb6,
  Special = 0xb7,
  Static = 0xb8,
  Interface = 0xb9,
  New = 0xbb,
  NewArray = 0xbd,
  Throw = 0xbf,
  Cast = 0xc0,
}

const LOAD_INT = 0x15;
const RETURN_INT = 0xac;
/** From the opcode for ints to the one for another type. */
const TYPE_OFFSETS: Readonly<Record<string, number>> = { J: 1, F: 2, D: 3, L: 4, "[": 4, V: 5 };
/** The last version that needs no stack maps. */
const VERSION = 49;
/** Enough for the most arguments that a call can have. */
const MAX_SLOTS = 260;

export interface WrittenMethod extends Declaration {
  readonly code: readonly number[];
  /** In the order of trial. Each covers the code before `end`. */
  readonly handlers?: readonly { readonly end: number; readonly target: number; readonly type: string }[];
  readonly exceptions?: readonly string[];
}

export interface WrittenClass {
  readonly access: number;
  readonly name: string;
  readonly superclass: string;
  readonly interfaces: readonly string[];
  readonly fields: readonly Declaration[];
  readonly methods: readonly WrittenMethod[];
}

export function u2(value: number): number[] {
  return [(value >> 8) & 0xff, value & 0xff];
}

/** An instruction for each parameter, which loads it. The first is in the local variable `slot`. */
export function loadsOf(parameters: readonly string[], slot: number): number[][] {
  return parameters.map((type) => {
    const load = [LOAD_INT + (TYPE_OFFSETS[type[0]] ?? 0), slot];
    slot += widthOf(type);
    return load;
  });
}

export function returnOf(type: string): number {
  return RETURN_INT + (TYPE_OFFSETS[type[0]] ?? 0);
}

/** Writes one class file (JVMS 4), in place of the JDK's generators, which take long to load and to run. */
export class ClassWriter {
  private readonly pool: number[][] = [];
  private readonly indexes = new Map<string, number>();

  /** An instruction that names a class. */
  type(opcode: Opcode, name: string): number[] {
    return [opcode, ...this.classEntry(name)];
  }

  string(text: string): number[] {
    return [Opcode.Constant, ...this.entry([8, ...this.utf8(text)])];
  }

  /** An instruction that names a field or a method. */
  member(opcode: Opcode, { owner, name, descriptor }: MemberRef): number[] {
    const tag = opcode === Opcode.Interface ? 11 : descriptor.startsWith("(") ? 10 : 9;
    const signature = this.entry([12, ...this.utf8(name), ...this.utf8(descriptor)]);
    const instruction = [opcode, ...this.entry([tag, ...this.classEntry(owner), ...signature])];
    if (opcode !== Opcode.Interface) return instruction;
    return [...instruction, parseMethodType(descriptor).parameters.reduce((sum, type) => sum + widthOf(type), 1), 0];
  }

  finish({ access, name, superclass, interfaces, fields, methods }: WrittenClass): Uint8Array {
    const rest = [
      ...u2(access),
      ...this.classEntry(name),
      ...this.classEntry(superclass),
      ...table(interfaces.map((type) => this.classEntry(type))),
      ...table(fields.map((field) => this.declaration(field, []))),
      ...table(methods.map((method) => this.declaration(method, this.attributesOf(method)))),
      ...table([]),
    ];
    const head = [0xcafe, 0xbabe, 0, VERSION, this.pool.length + 1].flatMap(u2);
    return Uint8Array.from([...head, ...this.pool.flat(), ...rest]);
  }

  private attributesOf({ code, handlers = [], exceptions = [] }: WrittenMethod): number[][] {
    const catches = handlers.map(({ end, target, type }) => [
      ...[0, end, target].flatMap(u2),
      ...this.classEntry(type),
    ]);
    return [
      [...this.utf8("Code"), ...sized([...u2(MAX_SLOTS), ...u2(MAX_SLOTS), ...sized(code), ...table(catches), 0, 0])],
      [...this.utf8("Exceptions"), ...sized(table(exceptions.map((type) => this.classEntry(type))))],
    ];
  }

  private declaration({ access, name, descriptor }: Declaration, attributes: number[][]): number[] {
    return [...u2(access), ...this.utf8(name), ...this.utf8(descriptor), ...table(attributes)];
  }

  private classEntry(name: string): number[] {
    return this.entry([7, ...this.utf8(name)]);
  }

  /** JVMS 4.4.7. */
  private utf8(text: string): number[] {
    const bytes = text.split("").flatMap((character) => {
      const unit = character.charCodeAt(0);
      const last = 0x80 | (unit & 0x3f);
      if (unit > 0 && unit < 0x80) return [unit];
      return unit < 0x800 ? [0xc0 | (unit >> 6), last] : [0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), last];
    });
    return this.entry([1, ...u2(bytes.length), ...bytes]);
  }

  private entry(bytes: number[]): number[] {
    const key = bytes.join();
    const index = this.indexes.get(key) ?? this.pool.push(bytes);
    this.indexes.set(key, index);
    return u2(index);
  }
}

function widthOf(type: string): number {
  return type === "J" || type === "D" ? 2 : 1;
}

function table(rows: readonly number[][]): number[] {
  return [...u2(rows.length), ...rows.flat()];
}

function sized(bytes: readonly number[]): number[] {
  return [...u2(bytes.length >> 16), ...u2(bytes.length), ...bytes];
}
