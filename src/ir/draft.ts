import type { Instruction, Value, ValueKind } from "./instruction.js";

/** The return addresses of subroutines are values too, until the body is assembled. */
export type DraftKind = ValueKind | "address";

/** An instruction whose numbers may still change. */
export interface DraftInstruction {
  readonly op: Instruction["op"];
  id: number;
  readonly block: DraftBlock;
  result: Value;
  args: Value[];
  readonly operand: Instruction["operand"];
  readonly pc: number;
  readonly line: number;
}

export interface DraftHandler {
  readonly type: string | undefined;
  readonly block: DraftBlock;
}

const UNSEEN = -1;
const SEEN = -2;
const NO_BLOCKS: DraftBlock[] = [];
const NO_INSTRUCTIONS: DraftInstruction[] = [];
export const NO_HANDLERS: readonly DraftHandler[] = [];

/** The `last` of a block that stands for no bytecode. */
export const NO_CODE = -1;

/**
 * A block under construction, for the bytecodes at the offsets from `start` to `last`. Its lists start out shared,
 * because most hold one item and the first push onto an empty array reserves room for 17.
 */
export class DraftBlock {
  id = UNSEEN;
  instructions = NO_INSTRUCTIONS;
  successors: readonly DraftBlock[] = NO_BLOCKS;
  handlers = NO_HANDLERS;
  predecessors = NO_BLOCKS;
  all: readonly DraftBlock[] = NO_BLOCKS;

  constructor(
    readonly start: number,
    readonly last: number,
    readonly isLanding: boolean,
  ) {}

  /** The only place where instructions are made, which gives them all one hidden class. */
  append(
    op: Instruction["op"],
    result: Value,
    args: Value[],
    operand: Instruction["operand"],
    pc: number,
    line: number,
  ): DraftInstruction {
    const instruction = { op, id: 0, block: this, result, args, operand, pc, line };
    if (this.instructions === NO_INSTRUCTIONS) this.instructions = [instruction];
    else this.instructions.push(instruction);
    return instruction;
  }
}

/**
 * Lists the blocks that `entry` reaches in reverse postorder, numbers them and fills in their predecessors.
 * Predecessors are in that order too, so the first one of each block comes before it.
 */
export function orderBlocks(entry: DraftBlock): DraftBlock[] {
  const blocks = entry.successors.length + entry.handlers.length === 0 ? [entry] : postorder(entry).reverse();
  for (let id = 0; id < blocks.length; id++) {
    const block = blocks[id];
    block.id = id;
    block.all = blocks;
    for (const successor of block.successors) addPredecessor(successor, block);
    for (const handler of block.handlers) addPredecessor(handler.block, block);
  }
  return blocks;
}

function addPredecessor(target: DraftBlock, block: DraftBlock): void {
  const { predecessors } = target;
  if (predecessors === NO_BLOCKS) target.predecessors = [block];
  else if (predecessors[predecessors.length - 1] !== block) predecessors.push(block);
}

function postorder(entry: DraftBlock): DraftBlock[] {
  const finished: DraftBlock[] = [];
  const path = [entry];
  const edgesTaken = [0];
  entry.id = SEEN;
  while (path.length > 0) {
    const top = path.length - 1;
    const next = edgeAt(path[top], edgesTaken[top]++);
    if (next === undefined) {
      finished.push(path.pop() as DraftBlock);
      edgesTaken.pop();
    } else if (next.id === UNSEEN) {
      next.id = SEEN;
      path.push(next);
      edgesTaken.push(0);
    }
  }
  return finished;
}

/** What is searched first is listed last, so this order keeps the blocks close to the order of the source. */
function edgeAt({ successors, handlers }: DraftBlock, index: number): DraftBlock | undefined {
  if (index < handlers.length) return handlers[handlers.length - 1 - index].block;
  const normal = index - handlers.length;
  if (normal >= successors.length) return undefined;
  return successors[successors.length > 2 ? successors.length - 1 - normal : normal];
}
