import { readBytecode } from "../classfile/code.js";
import { branchTarget, nextPc, Op, opcodeAt } from "../classfile/opcodes.js";
import type { Method } from "./declarations.js";
import type { Program } from "./program.js";

/** An `idle` loop reads a field, and assigns to no variable, field or element. */
export type Loops = "none" | "busy" | "idle";

/** Tells from the bytecode alone what loops a method may have, so that SSA is built only where they matter. */
export function loopsIn(program: Program, method: Method): Loops {
  const { code } = method.member;
  return (code && program.attempt(method, () => scan(readBytecode(code)))) ?? "none";
}

function scan(code: Buffer): Loops {
  let loops: Loops = "none";
  let lastWrite = -1;
  let lastRead = -1;
  for (let pc = 0, next: number; pc < code.length; pc = next) {
    next = nextPc(code, pc);
    const opcode = opcodeAt(code, pc);
    if (isWrite(opcode)) lastWrite = pc;
    else if (opcode === Op.Getfield || opcode === Op.Getstatic) lastRead = pc;
    else if (isBranch(opcode) && branchTarget(code, pc) <= pc) {
      const head = branchTarget(code, pc);
      if (lastWrite < head && lastRead >= head) return "idle";
      loops = "busy";
    }
  }
  return loops;
}

function isWrite(opcode: Op): boolean {
  return (
    (opcode >= Op.Istore && opcode <= Op.Sastore) ||
    opcode === Op.Iinc ||
    opcode === Op.Putfield ||
    opcode === Op.Putstatic
  );
}

function isBranch(opcode: Op): boolean {
  return (opcode >= Op.Ifeq && opcode <= Op.Goto) || (opcode >= Op.Ifnull && opcode <= Op.GotoW);
}
