import { ACC_STATIC } from "../classfile/access-flags.js";
import type { ByteReader } from "../classfile/byte-reader.js";
import { type Member, readParameterNames } from "../classfile/class-file.js";
import { readCode } from "../classfile/code.js";
import type { ConstantPool } from "../classfile/constant-pool.js";
import { FormatError } from "../classfile/format-error.js";
import type { Body, Value } from "./instruction.js";

/** Notes which variables hold which values, and looks up their names only if someone asks. */
export class Names {
  /** Four numbers each: a draft value, its slot, and two offsets at which its variable may be in scope. */
  private readonly bindings: number[] = [];

  constructor(
    private readonly method: Member,
    private readonly pool: ConstantPool,
    /** The table of variables is read again when it is needed, since that is rare and bodies are kept for long. */
    private readonly namedSlots: number,
  ) {}

  /** A variable's scope starts after its first store, and may end with its last. */
  bind(value: Value, slot: number, pc: number, nextPc: number): void {
    if (slot < this.namedSlots) this.bindings.push(value, slot, pc, nextPc);
  }

  /** The first variable that holds a value names it. `finalValues` is absent if the draft's values are final. */
  lookup(parameterCount: number, finalValues: readonly Value[] | undefined): Body["nameOf"] {
    let names: Map<Value, string> | undefined;
    return (value) => (names ??= this.resolve(parameterCount, finalValues)).get(value);
  }

  private resolve(parameterCount: number, finalValues: readonly Value[] | undefined): Map<Value, string> {
    const names = new Map<Value, string>();
    const first = this.method.access & ACC_STATIC ? 0 : 1;
    if (first === 1) names.set(0, "this");
    const declared = this.declaredNames();
    // Some compilers leave out synthetic parameters, and then the positions mean nothing.
    if (declared.length === parameterCount - first) {
      declared.forEach((name, index) => name !== undefined && names.set(first + index, name));
    }
    const { bindings } = this;
    const { variables } = readCode(this.method.code as ByteReader, this.pool);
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

  /** The JVM runs a method whose MethodParameters names bad constants, so that only costs the names. */
  private declaredNames(): (string | undefined)[] {
    try {
      return readParameterNames(this.method, this.pool);
    } catch (error) {
      if (error instanceof FormatError) return [];
      throw error;
    }
  }
}
