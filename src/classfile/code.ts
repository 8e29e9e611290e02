import type { ByteReader } from "./byte-reader.js";
import { forEachAttribute } from "./class-file.js";
import type { ConstantPool } from "./constant-pool.js";
import { FormatError } from "./format-error.js";

export interface ExceptionRange {
  readonly start: number;
  readonly end: number;
  readonly handler: number;
  /** Absent for a handler that catches everything. */
  readonly type: string | undefined;
}

export interface LocalVariable {
  readonly start: number;
  readonly end: number;
  readonly name: string;
}

/** The Code attribute (JVMS 4.7.3). */
export interface Code {
  readonly maxLocals: number;
  readonly bytecode: Buffer;
  readonly exceptions: readonly ExceptionRange[];
  /** Two numbers each: an offset, and the line that starts there. Empty without debug information. */
  readonly lineStarts: readonly number[];
}

const MAX_CODE_LENGTH = 65535;

/** The instructions alone, for scans that need nothing else. */
export function readBytecode(attribute: ByteReader): Buffer {
  const reader = attribute.copy();
  reader.skip(4);
  return readInstructions(reader);
}

/** The length that the attribute declares for its instructions, unchecked. */
export function codeLength({ bytes, offset, end }: ByteReader): number {
  return end - offset < 8 ? 0 : bytes.readUInt32BE(offset + 4);
}

export function readCode(attribute: ByteReader, pool: ConstantPool): Code {
  const reader = attribute.copy();
  reader.skip(2);
  const maxLocals = reader.u2();
  const bytecode = readInstructions(reader);
  const exceptions = reader.list((): ExceptionRange => {
    const start = reader.u2();
    const end = reader.u2();
    const handler = reader.u2();
    const type = reader.u2();
    return { start, end, handler, type: type === 0 ? undefined : pool.className(type) };
  });
  const lineStarts: number[] = [];
  forEachAttribute(reader, pool, (name, data) => {
    if (name !== "LineNumberTable") return;
    for (let count = data.u2(); count > 0; count--) lineStarts.push(data.u2(), data.u2());
  });
  return { maxLocals, bytecode, exceptions, lineStarts };
}

/** The variables that live in each slot. Empty without `javac -g`. */
export function readVariables(attribute: ByteReader, pool: ConstantPool): (LocalVariable[] | undefined)[] {
  const reader = attribute.copy();
  reader.skip(4);
  readInstructions(reader);
  reader.skip(8 * reader.u2());
  const variables: LocalVariable[][] = [];
  forEachAttribute(reader, pool, (name, data) => {
    if (name !== "LocalVariableTable") return;
    for (let count = data.u2(); count > 0; count--) {
      const start = data.u2();
      const variable = { start, end: start + data.u2(), name: pool.utf8(data.u2()) };
      data.skip(2);
      (variables[data.u2()] ??= []).push(variable);
    }
  });
  return variables;
}

function readInstructions(reader: ByteReader): Buffer {
  const length = reader.u4();
  if (length === 0 || length > MAX_CODE_LENGTH) throw new FormatError(`its code is ${length} bytes long`);
  const start = reader.skip(length);
  return reader.bytes.subarray(start, start + length);
}
