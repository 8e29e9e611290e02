import { ACC_PUBLIC, ACC_SYNCHRONIZED, ACC_SYNTHETIC } from "../../src/classfile/access-flags.js";
import { ByteReader } from "../../src/classfile/byte-reader.js";
import { type ClassFile, forEachAttribute, type Member } from "../../src/classfile/class-file.js";
import { readBytecode } from "../../src/classfile/code.js";
import { ConstantPool } from "../../src/classfile/constant-pool.js";
import { nextPc, Op, opcodeAt, u2At } from "../../src/classfile/opcodes.js";
import { drawFor } from "../statistics.js";

/** A class in which one method is no longer synchronized. */
export interface Mutant {
  readonly file: ClassFile;
  readonly method: Member;
  /** The fields that the method writes and two other synchronized methods use, each as `owner.name`. */
  readonly fields: readonly string[];
  readonly bytes: Buffer;
}

/**
 * Drops the lock of a public synchronized method that writes a field which two other synchronized methods use, if the
 * class has one. The choice among several depends only on the seed and the class's name.
 */
export function dropOneLock(file: ClassFile, seed: string): Mutant | undefined {
  const locked = file.methods
    .filter(({ access }) => access & ACC_SYNCHRONIZED && !(access & ACC_SYNTHETIC))
    .map((method) => ({ method, ...fieldsTouchedBy(method, file.pool) }));
  const candidates = locked.flatMap(({ method, written }) => {
    const others = locked.filter((other) => other.method !== method);
    const fields = [...written].filter((field) => others.filter(({ used }) => used.has(field)).length >= 2);
    return method.access & ACC_PUBLIC && fields.length > 0 ? [{ method, fields }] : [];
  });
  if (candidates.length === 0) return undefined;
  const draw = drawFor(seed, file.name);
  const { method, fields } = candidates[draw % candidates.length];
  const bytes = Buffer.from(file.pool.bytes);
  const flags = memberOffsets(bytes).methods[file.methods.indexOf(method)];
  bytes.writeUInt16BE(bytes.readUInt16BE(flags) & ~ACC_SYNCHRONIZED, flags);
  return { file, method, fields, bytes };
}

function fieldsTouchedBy(method: Member, pool: ConstantPool): { used: Set<string>; written: Set<string> } {
  const used = new Set<string>();
  const written = new Set<string>();
  const code = method.code ? readBytecode(method.code) : Buffer.alloc(0);
  for (let pc = 0; pc < code.length; pc = nextPc(code, pc)) {
    const opcode = opcodeAt(code, pc);
    if (opcode < Op.Getstatic || opcode > Op.Putfield) continue;
    const { owner, name } = pool.fieldRef(u2At(code, pc + 1));
    used.add(`${owner}.${name}`);
    if (opcode === Op.Putfield || opcode === Op.Putstatic) written.add(`${owner}.${name}`);
  }
  return { used, written };
}

/** Where each field_info and method_info starts (JVMS 4.5, 4.6), which is with its access flags. */
export function memberOffsets(bytes: Buffer): { fields: number[]; methods: number[] } {
  const reader = new ByteReader(bytes, 8);
  const pool = new ConstantPool(reader);
  reader.skip(6);
  reader.list(() => reader.u2());
  const skipMember = (): number => {
    const start = reader.skip(6);
    forEachAttribute(reader, pool, () => {});
    return start;
  };
  return { fields: reader.list(skipMember), methods: reader.list(skipMember) };
}
