import type { Code } from "../classfile/code.js";
import type { ConstantPool } from "../classfile/constant-pool.js";
import { FormatError } from "../classfile/format-error.js";
import { branchTarget, nextPc, Op, opcodeAt, readSwitch, u2At } from "../classfile/opcodes.js";
import { type Budget, OBJECT_STEPS } from "./budget.js";
import { DraftBlock, type DraftHandler, NO_CODE, NO_HANDLERS } from "./draft.js";
import { needsResolution } from "./kinds.js";
import { inlineSubroutines } from "./subroutines.js";

/** How an opcode passes control on. */
const enum Flow {
  Next,
  MayThrow,
  Constant,
  Wide,
  Branch,
  Goto,
  Jsr,
  Ret,
  Switch,
  Return,
  Throw,
}

const FLOWS = new Array<Flow>(256).fill(Flow.Next);
for (const [flow, first, last] of [
  [Flow.Constant, Op.Ldc, Op.Ldc2W],
  [Flow.MayThrow, Op.Iaload, Op.Saload],
  [Flow.MayThrow, Op.Iastore, Op.Sastore],
  [Flow.MayThrow, Op.Idiv, Op.Ldiv],
  [Flow.MayThrow, Op.Irem, Op.Lrem],
  [Flow.Branch, Op.Ifeq, Op.IfAcmpne],
  [Flow.Goto, Op.Goto, Op.Goto],
  [Flow.Jsr, Op.Jsr, Op.Jsr],
  [Flow.Ret, Op.Ret, Op.Ret],
  [Flow.Switch, Op.Tableswitch, Op.Lookupswitch],
  [Flow.Return, Op.Ireturn, Op.Return],
  [Flow.MayThrow, Op.Getstatic, Op.Multianewarray],
  [Flow.Throw, Op.Athrow, Op.Athrow],
  [Flow.Wide, Op.Wide, Op.Wide],
  [Flow.Branch, Op.Ifnull, Op.Ifnonnull],
  [Flow.Goto, Op.GotoW, Op.GotoW],
  [Flow.Jsr, Op.JsrW, Op.JsrW],
] as const) {
  FLOWS.fill(flow, first, last + 1);
}

const IN_TRY = 1;
const STARTS_INSTRUCTION = 2;
const STARTS_BLOCK = 4;

/** Flags by offset. One array serves every method, since typed arrays are slow to allocate. */
const marks = new Uint8Array(0x10000);

/** Splits code into empty blocks with their edges, subroutines inlined, and returns the entry. */
export function buildFlowGraph(code: Code, pool: ConstantPool, budget: Budget): DraftBlock {
  return new FlowGraph(code, pool, budget).build();
}

class FlowGraph {
  private readonly bytecode: Buffer;
  private readonly unlinked: DraftBlock[] = [];
  /** By offset; a landing block is under the complement of its handler's offset. */
  private known: Map<number, DraftBlock> | undefined;
  private hasSubroutines = false;

  constructor(
    private readonly code: Code,
    private readonly pool: ConstantPool,
    private readonly budget: Budget,
  ) {
    this.bytecode = code.bytecode;
  }

  build(): DraftBlock {
    this.markBlocks();
    const entry = marks[0] & STARTS_BLOCK ? this.emptyBlockBefore(0, false) : this.newBlock(0);
    for (let block = this.unlinked.pop(); block !== undefined; block = this.unlinked.pop()) this.link(block);
    return this.hasSubroutines ? inlineSubroutines(entry, this.bytecode, this.budget) : entry;
  }

  private markBlocks(): void {
    const { bytecode, exceptions } = this.code;
    const { length } = bytecode;
    marks.fill(0, 0, length);
    for (const { start, end } of exceptions) {
      if (start >= end || end > length) throw new FormatError(`the try range from ${start} to ${end} is not valid`);
      marks.fill(IN_TRY, start, end);
    }
    marks[length] = STARTS_INSTRUCTION | STARTS_BLOCK;
    for (let pc = 0, next: number; pc < length; pc = next) {
      next = nextPc(bytecode, pc);
      marks[pc] |= STARTS_INSTRUCTION;
      if (FLOWS[bytecode[pc]] === Flow.Next) continue;
      const flow = this.flowAt(pc);
      if (flow === Flow.Next) continue;
      marks[next] |= STARTS_BLOCK;
      if (flow === Flow.Branch || flow === Flow.Goto || flow === Flow.Jsr) this.markTarget(branchTarget(bytecode, pc));
      else if (flow === Flow.Switch) for (const target of readSwitch(bytecode, pc).targets) this.markTarget(target);
    }
    for (const { start, end, handler } of exceptions) {
      if (!(marks[start] & marks[end] & STARTS_INSTRUCTION)) {
        throw new FormatError(`the try range from ${start} to ${end} splits an instruction`);
      }
      this.markTarget(handler);
      // This way a block's handlers hold for everything in it that can throw.
      if (start > 0) this.markTarget(start);
    }
  }

  private markTarget(pc: number): void {
    if (pc < 0 || pc >= this.bytecode.length) throw new FormatError(`control goes to ${pc}, outside the code`);
    marks[pc] |= STARTS_BLOCK;
  }

  /** `Next` for whatever does not end a block. */
  private flowAt(pc: number): Flow {
    const { bytecode } = this;
    const flow = FLOWS[bytecode[pc]];
    if (flow === Flow.Wide) return opcodeAt(bytecode, pc + 1) === Op.Ret ? Flow.Ret : Flow.Next;
    if (flow !== Flow.MayThrow && flow !== Flow.Constant) return flow;
    if (!(marks[pc] & IN_TRY)) return Flow.Next;
    if (flow === Flow.MayThrow) return flow;
    const index = opcodeAt(bytecode, pc) === Op.Ldc ? bytecode[pc + 1] : u2At(bytecode, pc + 1);
    return needsResolution(this.pool.constant(index)) ? Flow.MayThrow : Flow.Next;
  }

  private link(block: DraftBlock): void {
    const { bytecode } = this;
    const { last } = block;
    const flow = this.flowAt(last);
    if (flow === Flow.MayThrow || flow === Flow.Throw) block.handlers = this.handlersAt(last);
    if (flow === Flow.Jsr || flow === Flow.Ret) this.hasSubroutines = true;
    if (flow === Flow.Return || flow === Flow.Throw || flow === Flow.Ret) return;
    const next = nextPc(bytecode, last);
    if (flow === Flow.Switch) block.successors = readSwitch(bytecode, last).targets.map((pc) => this.blockAt(pc));
    else if (flow === Flow.Next || flow === Flow.MayThrow) block.successors = [this.blockAt(next)];
    else {
      const target = this.blockAt(branchTarget(bytecode, last));
      // A jsr may end the code, if its subroutine never returns.
      const continues = flow === Flow.Branch || (flow === Flow.Jsr && next < bytecode.length);
      block.successors = continues ? [target, this.blockAt(next)] : [target];
    }
  }

  private handlersAt(pc: number): readonly DraftHandler[] {
    if (!(marks[pc] & IN_TRY)) return NO_HANDLERS;
    const { exceptions } = this.code;
    const handlers: DraftHandler[] = [];
    for (const { start, end, handler, type } of exceptions) {
      if (pc < start || pc >= end) continue;
      handlers.push({ type, block: this.blockAt(~handler) });
      if (type === undefined) break;
    }
    this.budget.spend((exceptions.length >> 3) + handlers.length * OBJECT_STEPS);
    return handlers.slice();
  }

  private blockAt(key: number): DraftBlock {
    this.known ??= new Map();
    let block = this.known.get(key);
    if (block === undefined) {
      block = key < 0 ? this.emptyBlockBefore(~key, true) : this.newBlock(key);
      this.known.set(key, block);
    }
    return block;
  }

  private emptyBlockBefore(pc: number, isLanding: boolean): DraftBlock {
    const block = new DraftBlock(pc, NO_CODE, isLanding);
    block.successors = [this.blockAt(pc)];
    return block;
  }

  private newBlock(start: number): DraftBlock {
    if (start === this.bytecode.length) throw new FormatError("control runs past the end of the code");
    if (!(marks[start] & STARTS_INSTRUCTION)) {
      throw new FormatError(`control goes to ${start}, the middle of an instruction`);
    }
    let last = start;
    for (let pc = start + 1; !(marks[pc] & STARTS_BLOCK); pc++) if (marks[pc] & STARTS_INSTRUCTION) last = pc;
    const block = new DraftBlock(start, last, false);
    this.unlinked.push(block);
    return block;
  }
}
