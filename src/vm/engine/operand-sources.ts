import type { Code } from "../../classfile/code.js";
import type { ConstantPool } from "../../classfile/constant-pool.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import { branchTarget, nextPc, Op, opcodeAt, readSwitch, u2At } from "../../classfile/opcodes.js";

/** What is known before a bytecode. The SSA cannot tell it, since it forgets the variable that a value was read from. */
export interface Sources {
  /** For each word on the operand stack, the offset of the bytecode that pushed it, if that is always the same one. */
  readonly stack: readonly (number | undefined)[];
  /** The local variables that may have been assigned. */
  readonly assigned: ReadonlySet<number>;
}

// By opcode, the words that a bytecode pops and pushes. Those with a dot depend on its operands.
const POPS =
  "00000000000000000000000000000000000000000000002222222212121111122221111222211113434333312.......24242" +
  "42424242424242412122323232424240111222111222111422441111112222222200011121210.........011111111..1100";
const PUSHES =
  "01111111122111221111212121111122221111222211111212111100000000000000000000000000000000000.......12121" +
  "21212121212121212121212121212120212112122121111111110000000000000001000000000.........111101100..0001";
/** From `dup` to `swap`: what replaces the top words, which are numbered from the lowest. */
const SHUFFLES = ["00", "101", "2012", "0101", "12012", "230123", "10"];

/** By offset. Like the JDK's own VM, it makes one pass from the start, so it knows nothing of what follows in a loop. */
export function traceSources({ bytecode, exceptions }: Code, pool: ConstantPool, end: number): Map<number, Sources> {
  const known = new Map<number, Sources>([[0, { stack: [], assigned: new Set() }]]);
  for (const { handler } of exceptions) known.set(handler, { stack: [undefined], assigned: new Set() });
  for (let size = 0; known.size > size && (size === 0 || !known.has(end));) {
    size = known.size;
    for (let pc = 0; pc < bytecode.length && !(pc === end && known.has(end)); pc = nextPc(bytecode, pc)) {
      const before = known.get(pc);
      if (before === undefined) continue;
      const after = execute(bytecode, pool, pc, before);
      for (const target of successorsOf(bytecode, pc)) known.set(target, merge(after, known.get(target)));
    }
  }
  return known;
}

/** The opcode at `pc`, seen through `wide`, and the variable that it names if it is a load or a store. */
export function decodeAt(bytecode: Buffer, pc: number): { opcode: Op; variable: number } {
  const opcode = opcodeAt(bytecode, pc);
  if (opcode === Op.Wide) return { opcode: opcodeAt(bytecode, pc + 1), variable: u2At(bytecode, pc + 2) };
  for (const [general, first, last] of [
    [Op.Iload, Op.Iload0, Op.Aload3],
    [Op.Istore, Op.Istore0, Op.Astore3],
  ]) {
    if (opcode >= first && opcode <= last)
      return { opcode: general + ((opcode - first) >> 2), variable: (opcode - first) & 3 };
  }
  return { opcode, variable: bytecode[pc + 1] };
}

export function wordsOf(...types: readonly string[]): number {
  return types.reduce((sum, type) => sum + (type === "V" ? 0 : type === "J" || type === "D" ? 2 : 1), 0);
}

/** How many words the bytecode pops, and how many it pushes. */
export function effectAt(bytecode: Buffer, pool: ConstantPool, pc: number): [number, number] {
  const { opcode } = decodeAt(bytecode, pc);
  const index = u2At(bytecode, pc + 1);
  if (opcode === Op.Multianewarray) return [bytecode[pc + 3], 1];
  if (opcode < Op.Getstatic || opcode > Op.Invokedynamic) return [+POPS[opcode], +PUSHES[opcode]];
  if (opcode <= Op.Putfield) {
    const [object, value] = [opcode >= Op.Getfield ? 1 : 0, wordsOf(pool.fieldRef(index).descriptor)];
    return opcode === Op.Getstatic || opcode === Op.Getfield ? [object, value] : [object + value, 0];
  }
  const { descriptor } = opcode === Op.Invokedynamic ? pool.callSite(index) : pool.methodRef(index);
  const { parameters, returns } = parseMethodType(descriptor);
  const receiver = opcode === Op.Invokestatic || opcode === Op.Invokedynamic ? 0 : 1;
  return [receiver + wordsOf(...parameters), wordsOf(returns)];
}

function execute(bytecode: Buffer, pool: ConstantPool, pc: number, before: Sources): Sources {
  const { opcode, variable } = decodeAt(bytecode, pc);
  if (opcode === Op.Checkcast) return before;
  const stack = [...before.stack];
  if (opcode >= Op.Dup && opcode <= Op.Swap) {
    const shuffle = [...SHUFFLES[opcode - Op.Dup]].map(Number);
    const top = stack.splice(-1 - Math.max(...shuffle));
    return { ...before, stack: [...stack, ...shuffle.map((index) => top[index])] };
  }
  const [pops, pushes] = effectAt(bytecode, pool, pc);
  stack.splice(stack.length - pops, pops, ...new Array<number>(pushes).fill(pc));
  const isStore = opcode >= Op.Istore && opcode <= Op.Astore;
  return { stack, assigned: isStore ? new Set([...before.assigned, variable, variable + pops - 1]) : before.assigned };
}

function successorsOf(bytecode: Buffer, pc: number): number[] {
  const { opcode } = decodeAt(bytecode, pc);
  if (opcode === Op.Tableswitch || opcode === Op.Lookupswitch) return readSwitch(bytecode, pc).targets;
  if (opcode === Op.Athrow || (opcode >= Op.Ret && opcode <= Op.Return)) return [];
  if (opcode === Op.Goto || opcode === Op.Jsr || opcode >= Op.GotoW) return [branchTarget(bytecode, pc)];
  const isTest = (opcode >= Op.Ifeq && opcode <= Op.IfAcmpne) || opcode >= Op.Ifnull;
  return isTest ? [nextPc(bytecode, pc), branchTarget(bytecode, pc)] : [nextPc(bytecode, pc)];
}

function merge(one: Sources, other: Sources | undefined): Sources {
  if (other === undefined) return one;
  return {
    stack: one.stack.map((source, index) => (source === other.stack[index] ? source : undefined)),
    assigned: new Set([...one.assigned, ...other.assigned]),
  };
}
