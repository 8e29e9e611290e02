import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Body, Instruction } from "../../ir/instruction.js";

/** A natural loop. */
export interface Loop {
  readonly blocks: ReadonlySet<Block>;
  readonly instructions: readonly Instruction[];
  readonly exits: readonly Exit[];
}

/** A branch that leaves a loop. */
export interface Exit {
  readonly test: Instruction;
  /** The index of the successor that is outside. */
  readonly edge: number;
  readonly isOnEveryRound: boolean;
}

/** Loops nest, so their sizes can add up to the square of a method's. */
const MAX_NESTED_SIZE = 8;

export function loopsOf(body: Body): Loop[] {
  const dominators = dominatorsOf(body);
  const loops: Loop[] = [];
  let budget = MAX_NESTED_SIZE * body.blocks.length;
  for (const head of body.blocks.toReversed()) {
    const latches = head.predecessors.filter(
      (from) => from.successors.includes(head) && dominators.dominates(head, from),
    );
    if (latches.length === 0 || budget < 0) continue;
    const blocks = new Set([head, ...latches]);
    for (const block of blocks) if (block !== head) for (const from of block.predecessors) blocks.add(from);
    budget -= blocks.size;
    const exits = [...blocks].flatMap((block): Exit | [] => {
      const edge = block.successors.findIndex((next) => !blocks.has(next));
      if (edge < 0 || block.successors.length < 2) return [];
      const isOnEveryRound = latches.every((latch) => dominators.dominates(block, latch));
      return { test: block.instructions.at(-1)!, edge, isOnEveryRound };
    });
    loops.push({ blocks, exits, instructions: [...blocks].flatMap(({ instructions }) => instructions) });
  }
  return loops.reverse();
}
