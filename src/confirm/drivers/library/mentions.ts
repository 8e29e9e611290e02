import { readBytecode } from "../../../classfile/code.js";
import type { Constant, ConstantPool, MemberRef } from "../../../classfile/constant-pool.js";
import { FormatError } from "../../../classfile/format-error.js";
import { nextPc, Op, opcodeAt, s2At, u2At } from "../../../classfile/opcodes.js";
import type { JMethod } from "../../../vm/classes/runtime-class.js";

/** What a method's bytecode names, in its order. Finding this costs far less than building its SSA. */
export interface Mentions {
  /** With the methods that it makes lambdas of. */
  readonly calls: MemberRef[];
  readonly reads: MemberRef[];
  readonly writes: MemberRef[];
  /** The classes that it casts to or tests for. */
  readonly tests: string[];
  readonly constants: Constant[];
}

const known = new WeakMap<JMethod, Mentions>();

export function mentionsOf(method: JMethod): Mentions {
  let mentions = known.get(method);
  if (mentions !== undefined) return mentions;
  known.set(method, (mentions = { calls: [], reads: [], writes: [], tests: [], constants: [] }));
  const [attribute, pool] = [method.member?.code, method.owner.file?.pool];
  if (attribute === undefined || pool === undefined) return mentions;
  try {
    const code = readBytecode(attribute);
    for (let pc = 0; pc < code.length; pc = nextPc(code, pc)) note(mentions, code, pc, pool);
  } catch (error) {
    // The VM says what is wrong with the method, if a driver gets to it.
    if (!(error instanceof FormatError)) throw error;
  }
  return mentions;
}

function note(
  { calls, reads, writes, tests, constants }: Mentions,
  code: Buffer,
  pc: number,
  pool: ConstantPool,
): void {
  const opcode = opcodeAt(code, pc);
  if (opcode < Op.Bipush || (opcode > Op.Ldc2W && opcode < Op.Getstatic)) return;
  const index = u2At(code, pc + 1);
  if (opcode === Op.Bipush) constants.push({ kind: "int", value: s2At(code, pc + 1) >> 8 });
  else if (opcode === Op.Sipush) constants.push({ kind: "int", value: s2At(code, pc + 1) });
  else if (opcode <= Op.Ldc2W) constants.push(pool.constant(opcode === Op.Ldc ? code[pc + 1] : index));
  else if (opcode === Op.Getstatic || opcode === Op.Getfield) reads.push(pool.fieldRef(index));
  else if (opcode === Op.Putstatic || opcode === Op.Putfield) writes.push(pool.fieldRef(index));
  else if (opcode <= Op.Invokeinterface) calls.push(pool.methodRef(index));
  else if (opcode === Op.Checkcast || opcode === Op.Instanceof) tests.push(pool.className(index));
  else if (opcode === Op.Invokedynamic) {
    for (const { kind, value } of pool.callSite(index).arguments) if (kind === "methodHandle") calls.push(value.member);
  }
}
