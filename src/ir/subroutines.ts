import { FormatError } from "../classfile/format-error.js";
import { nextPc, Op, opcodeAt, u2At } from "../classfile/opcodes.js";
import { type Budget, OBJECT_STEPS } from "./budget.js";
import { DraftBlock, NO_CODE } from "./draft.js";

/** Nested subroutines multiply, so inlining stops at four times the largest size of a method. */
export const MAX_INLINED_BYTES = 4 * 0x10000;

/** The method's top level, or one call of a subroutine from one context. */
interface Context {
  readonly caller: Context | undefined;
  readonly entry: DraftBlock;
  /** Where the subroutine keeps its return address. */
  readonly slot: number | undefined;
  readonly returnTo: DraftBlock | undefined;
  readonly copies: Map<DraftBlock, DraftBlock>;
  /** By the block that ends in the jsr. */
  readonly calls: Map<DraftBlock, Context>;
}

/**
 * Copies a flow graph so that each call of a subroutine (JVMS 4.10.2.5) has blocks of its own, and each jsr and ret has
 * one successor. On the way in, a jsr leads to its subroutine and then to the code after it, and a ret leads nowhere.
 *
 * Only the choice of a ret's successor could change what the code means. The translation checks it against the address
 * that the ret really finds in its variable.
 */
export function inlineSubroutines(entry: DraftBlock, bytecode: Buffer, budget: Budget): DraftBlock {
  return new SubroutineInliner(bytecode, budget).inline(entry);
}

class SubroutineInliner {
  private readonly subroutines = new Set<DraftBlock>();
  private readonly extents = new Map<DraftBlock, Set<DraftBlock>>();
  private readonly unlinked: [original: DraftBlock, copy: DraftBlock, context: Context][] = [];
  private size = 0;

  constructor(
    private readonly bytecode: Buffer,
    private readonly budget: Budget,
  ) {}

  inline(entry: DraftBlock): DraftBlock {
    for (const block of this.reach(entry, (from) => from.successors)) {
      if (this.endsInJsr(block)) this.subroutines.add(block.successors[0]);
    }
    const first = this.copyOf(entry, newContext(undefined, entry, undefined, undefined));
    for (const [original, copy, context] of this.unlinked) {
      copy.successors = this.successorsOf(original, context);
      copy.handlers = original.handlers.map(({ type, block }) => ({ type, block: this.copyOf(block, context) }));
    }
    return first;
  }

  private successorsOf(block: DraftBlock, context: Context): DraftBlock[] {
    if (this.endsInJsr(block)) return [this.copyOf(block.successors[0], this.call(block, context))];
    const slot = block.last === NO_CODE ? undefined : this.slotAt(block.last, Op.Ret);
    if (slot === undefined) return block.successors.map((successor) => this.copyOf(successor, context));
    // One ret may leave several subroutines at once.
    const { caller, returnTo } = chainOf(context).find((outer) => outer.slot === slot) ?? context;
    if (caller === undefined) throw new FormatError(`the ret at ${block.last} is outside any subroutine`);
    if (returnTo === undefined) throw new FormatError("control runs past the end of the code");
    return [this.copyOf(returnTo, caller)];
  }

  private call(jsr: DraftBlock, context: Context): Context {
    const entry = jsr.successors[0];
    // Subroutines are not recursive, so code that calls one that is still open has jumped or thrown out of it.
    const caller = chainOf(context).find((outer) => outer.entry === entry)?.caller ?? context;
    let callee = caller.calls.get(jsr);
    if (callee === undefined) {
      callee = newContext(caller, entry, this.addressSlotOf(entry), jsr.successors.at(1));
      caller.calls.set(jsr, callee);
    }
    return callee;
  }

  /** A block belongs to the outermost context that reaches it, so a jump out of a subroutine rejoins its caller. */
  private copyOf(block: DraftBlock, context: Context): DraftBlock {
    const chain = chainOf(context);
    this.budget.spend(OBJECT_STEPS + chain.length);
    const owner = chain.findLast((outer) => this.extentOf(outer.entry).has(block)) ?? context;
    let copy = owner.copies.get(block);
    if (copy === undefined) {
      this.size += Math.max(block.last - block.start, 0) + 1;
      if (this.size > MAX_INLINED_BYTES) {
        throw new FormatError(`inlining its subroutines takes more than the limit of ${MAX_INLINED_BYTES} bytes`);
      }
      copy = new DraftBlock(block.start, block.last, block.isLanding);
      owner.copies.set(block, copy);
      this.unlinked.push([block, copy, owner]);
    }
    return copy;
  }

  /** What `entry` reaches when it steps over calls. After one that never returns, another subroutine may start. */
  private extentOf(entry: DraftBlock): Set<DraftBlock> {
    let extent = this.extents.get(entry);
    if (extent === undefined) {
      extent = this.reach(entry, (block) =>
        this.endsInJsr(block) ? block.successors.filter((next) => !this.subroutines.has(next)) : block.successors,
      );
      this.extents.set(entry, extent);
    }
    return extent;
  }

  private reach(entry: DraftBlock, successorsOf: (block: DraftBlock) => readonly DraftBlock[]): Set<DraftBlock> {
    const reached = new Set([entry]);
    for (const block of reached) {
      this.budget.spend(OBJECT_STEPS + block.successors.length + block.handlers.length);
      for (const successor of successorsOf(block)) reached.add(successor);
      for (const handler of block.handlers) reached.add(handler.block);
    }
    return reached;
  }

  private endsInJsr({ last }: DraftBlock): boolean {
    return last !== NO_CODE && (opcodeAt(this.bytecode, last) === Op.Jsr || opcodeAt(this.bytecode, last) === Op.JsrW);
  }

  private addressSlotOf({ start, last }: DraftBlock): number | undefined {
    for (let pc = start; pc <= last; pc = nextPc(this.bytecode, pc)) {
      const opcode = opcodeAt(this.bytecode, pc);
      const slot = opcode >= Op.Astore0 && opcode <= Op.Astore3 ? opcode - Op.Astore0 : this.slotAt(pc, Op.Astore);
      if (slot !== undefined) return slot;
    }
    return undefined;
  }

  /** The variable that the instruction at `pc` names, if it is `opcode` or its wide form. */
  private slotAt(pc: number, opcode: Op): number | undefined {
    const { bytecode } = this;
    if (opcodeAt(bytecode, pc) === opcode) return bytecode[pc + 1];
    const isWide = opcodeAt(bytecode, pc) === Op.Wide && opcodeAt(bytecode, pc + 1) === opcode;
    return isWide ? u2At(bytecode, pc + 2) : undefined;
  }
}

function newContext(
  caller: Context | undefined,
  entry: DraftBlock,
  slot: number | undefined,
  returnTo: DraftBlock | undefined,
): Context {
  return { caller, entry, slot, returnTo, copies: new Map(), calls: new Map() };
}

/** The context and its callers, innermost first. */
function chainOf(context: Context): Context[] {
  const chain: Context[] = [];
  for (let outer: Context | undefined = context; outer !== undefined; outer = outer.caller) chain.push(outer);
  return chain;
}
