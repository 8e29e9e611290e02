import { ACC_STATIC } from "../classfile/access-flags.js";
import type { ByteReader } from "../classfile/byte-reader.js";
import { type Member, readParameterNames } from "../classfile/class-file.js";
import { readVariables } from "../classfile/code.js";
import type { ConstantPool } from "../classfile/constant-pool.js";
import { FormatError } from "../classfile/format-error.js";
import type { Value } from "./instruction.js";

/** Notes which variables hold which values, to tell their names. */
export class Names {
  /** Four numbers each: a draft value, its slot, and two offsets at which its variable may be in scope. */
  private readonly bindings: number[] = [];
  /** Absent if the draft's values are final. */
  finalValues: readonly Value[] | undefined;
  /** If it is set, it takes the draft values in the variables at each call. */
  atCalls: Map<{ readonly id: number }, readonly Value[]> | undefined;

  /** A variable's scope starts after its first store, and may end with its last. */
  bind(value: Value, slot: number, pc: number, nextPc: number): void {
    this.bindings.push(value, slot, pc, nextPc);
  }

  /** The first variable that holds a value names it. */
  resolve(method: Member, pool: ConstantPool, parameterCount: number): Map<Value, string> {
    const names = new Map<Value, string>();
    const first = method.access & ACC_STATIC ? 0 : 1;
    if (first === 1) names.set(0, "this");
    const declared = unlessMalformed(() => readParameterNames(method, pool));
    // Some compilers leave out synthetic parameters, and then the positions mean nothing.
    if (declared.length === parameterCount - first) {
      declared.forEach((name, index) => name !== undefined && names.set(first + index, name));
    }
    const { bindings, finalValues } = this;
    const variables = unlessMalformed(() => readVariables(method.code as ByteReader, pool));
    const nameAt = (slot: number, pc: number): string | undefined =>
      variables[slot]?.find(({ start, end }) => start <= pc && pc < end)?.name;
    for (let at = 0; at < bindings.length; at += 4) {
      const value = finalValues?.[bindings[at]] ?? bindings[at];
      if (value < 0 || names.has(value)) continue;
      const slot = bindings[at + 1];
      const name = nameAt(slot, bindings[at + 3]) ?? nameAt(slot, bindings[at + 2]);
      if (name !== undefined) names.set(value, name);
    }
    return names;
  }
}

/** No analysis depends on a table of names, so a bad one only costs the names. */
function unlessMalformed<Entry>(read: () => readonly Entry[]): readonly Entry[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof FormatError) return [];
    throw error;
  }
}
