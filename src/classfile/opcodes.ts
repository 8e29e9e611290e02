import { FormatError } from "./format-error.js";

/** The opcodes of JVMS chapter 6 that code refers to by name: single ones, and the first and last of each family. */
export const enum Op {
  Nop = 0,
  AconstNull = 1,
  IconstM1 = 2,
  Dconst1 = 15,
  Bipush = 16,
  Sipush = 17,
  Ldc = 18,
  LdcW = 19,
  Ldc2W = 20,
  Iload = 21,
  Aload = 25,
  Iload0 = 26,
  Aload3 = 45,
  Iaload = 46,
  Saload = 53,
  Istore = 54,
  Astore = 58,
  Istore0 = 59,
  Astore0 = 75,
  Astore3 = 78,
  Iastore = 79,
  Sastore = 86,
  Pop = 87,
  Pop2 = 88,
  Dup = 89,
  DupX1 = 90,
  DupX2 = 91,
  Dup2 = 92,
  Dup2X1 = 93,
  Dup2X2 = 94,
  Swap = 95,
  Iadd = 96,
  Idiv = 108,
  Ldiv = 109,
  Irem = 112,
  Lrem = 113,
  Drem = 115,
  Ineg = 116,
  Dneg = 119,
  Ishl = 120,
  Lushr = 125,
  Lxor = 131,
  Iinc = 132,
  I2l = 133,
  I2s = 147,
  Lcmp = 148,
  Dcmpg = 152,
  Ifeq = 153,
  Ifle = 158,
  IfIcmpeq = 159,
  IfIcmple = 164,
  IfAcmpeq = 165,
  IfAcmpne = 166,
  Goto = 167,
  Jsr = 168,
  Ret = 169,
  Tableswitch = 170,
  Lookupswitch = 171,
  Ireturn = 172,
  Areturn = 176,
  Return = 177,
  Getstatic = 178,
  Putstatic = 179,
  Getfield = 180,
  Putfield = 181,
  Invokevirtual = 182,
  Invokespecial = 183,
  Invokestatic = 184,
  Invokeinterface = 185,
  Invokedynamic = 186,
  New = 187,
  Newarray = 188,
  Anewarray = 189,
  Arraylength = 190,
  Athrow = 191,
  Checkcast = 192,
  Instanceof = 193,
  Monitorenter = 194,
  Monitorexit = 195,
  Wide = 196,
  Multianewarray = 197,
  Ifnull = 198,
  Ifnonnull = 199,
  GotoW = 200,
  JsrW = 201,
}

/** Each opcode's length with its operands; 0 where that varies or the opcode does not exist. */
const LENGTHS = new Uint8Array(256).fill(1, 0, Op.JsrW + 1);
for (const [length, first, last] of [
  [2, Op.Bipush, Op.Bipush],
  [3, Op.Sipush, Op.Ldc2W],
  [2, Op.Ldc, Op.Ldc],
  [2, Op.Iload, Op.Aload],
  [2, Op.Istore, Op.Astore],
  [3, Op.Iinc, Op.Iinc],
  [3, Op.Ifeq, Op.Jsr],
  [2, Op.Ret, Op.Ret],
  [0, Op.Tableswitch, Op.Lookupswitch],
  [3, Op.Getstatic, Op.Anewarray],
  [5, Op.Invokeinterface, Op.Invokedynamic],
  [2, Op.Newarray, Op.Newarray],
  [3, Op.Checkcast, Op.Instanceof],
  [0, Op.Wide, Op.Wide],
  [4, Op.Multianewarray, Op.Multianewarray],
  [3, Op.Ifnull, Op.Ifnonnull],
  [5, Op.GotoW, Op.JsrW],
]) {
  LENGTHS.fill(length, first, last + 1);
}

export function opcodeAt(code: Buffer, pc: number): Op {
  return code[pc];
}

export function u2At(code: Buffer, at: number): number {
  return (code[at] << 8) | code[at + 1];
}

export function s2At(code: Buffer, at: number): number {
  return (u2At(code, at) << 16) >> 16;
}

function s4At(code: Buffer, at: number): number {
  return (u2At(code, at) << 16) | u2At(code, at + 2);
}

/** The offset of the instruction after the one at `pc`, which is checked to lie whole inside the code. */
export function nextPc(code: Buffer, pc: number): number {
  const next = pc + (LENGTHS[code[pc]] || variableLength(code, pc));
  if (next > code.length) throw new FormatError(`the instruction at ${pc} runs past the end of the code`);
  return next;
}

function variableLength(code: Buffer, pc: number): number {
  const opcode = opcodeAt(code, pc);
  if (opcode === Op.Wide) return opcodeAt(code, pc + 1) === Op.Iinc ? 6 : 4;
  if (opcode !== Op.Tableswitch && opcode !== Op.Lookupswitch) {
    throw new FormatError(`the opcode ${opcode} at ${pc} does not exist`);
  }
  const table = (pc + 4) & ~3;
  const count = switchSize(code, opcode, table);
  if (count < 0) throw new FormatError(`the switch at ${pc} has a negative number of cases`);
  return table - pc + (opcode === Op.Tableswitch ? 12 + 4 * count : 8 + 8 * count);
}

function switchSize(code: Buffer, opcode: Op, table: number): number {
  return opcode === Op.Tableswitch ? s4At(code, table + 8) - s4At(code, table + 4) + 1 : s4At(code, table + 4);
}

/** A switch's keys, and its targets: one for each key and then the default. */
export function readSwitch(code: Buffer, pc: number): { keys: number[]; targets: number[] } {
  const opcode = opcodeAt(code, pc);
  const table = (pc + 4) & ~3;
  const keys: number[] = [];
  const targets: number[] = [];
  for (let index = 0, count = switchSize(code, opcode, table); index < count; index++) {
    keys.push(opcode === Op.Tableswitch ? s4At(code, table + 4) + index : s4At(code, table + 8 + 8 * index));
    targets.push(pc + s4At(code, table + 12 + (opcode === Op.Tableswitch ? 4 : 8) * index));
  }
  targets.push(pc + s4At(code, table));
  return { keys, targets };
}

export function branchTarget(code: Buffer, pc: number): number {
  return pc + (opcodeAt(code, pc) >= Op.GotoW ? s4At(code, pc + 1) : s2At(code, pc + 1));
}
