import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Body, Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";

/** A test that makes some goal more likely on one side than on another. */
export interface Branch {
  readonly test: Instruction;
  /** The index of the successor that favours the goal. */
  readonly towards: number;
  /** The successor that favours it least. */
  readonly away: Block;
  /** The goal cannot be reached from there, nor without this test. */
  readonly isDecisive: boolean;
}

/** What follows a call, up to where control returns to the head of a loop around it. */
export interface Sequel {
  /** By id. */
  readonly blocks: readonly Block[];
  /** The head of the innermost such loop. */
  readonly header: Block | undefined;
}

/** Every search stays this near its start, so that a method with many waits costs no more than their number. */
const MAX_BLOCKS = 256;

/** Only normal edges count: a loop that goes round on an interrupt alone does not go round on a wake-up. */
export function sequelOf(body: Body, call: Instruction): Sequel {
  const dominators = dominatorsOf(body);
  const blocks = new Set([call.block]);
  let header: Block | undefined;
  for (const block of blocks) {
    for (const next of block.successors) {
      if (!dominators.dominates(next, call.block)) {
        if (blocks.size < MAX_BLOCKS) blocks.add(next);
      } else if (header === undefined || next.id > header.id) header = next;
    }
  }
  if (header === undefined && blocks.size >= MAX_BLOCKS && canReach(call, call)) header = call.block;
  return { blocks: byId(blocks), header };
}

/** The blocks on the way from `start` to the goals, with no loop gone round. */
export function approachTo(goals: readonly Block[], start: Block): Block[] {
  const blocks = new Set(goals.slice(0, MAX_BLOCKS));
  for (const block of blocks) {
    if (block === start || blocks.size >= MAX_BLOCKS) continue;
    for (const from of block.predecessors) if (from.id < block.id && from.id >= start.id) blocks.add(from);
  }
  return byId(blocks);
}

/**
 * The tests among `blocks` that bear on whether a goal is reached. Each block gets the chance of reaching one if
 * every test were a coin toss. That gives each part of `a && (b || c)` its direction, however it was compiled, and
 * leaves out a test whose two sides meet again first. `loop` makes a goal of the jumps back to that block.
 */
export function branchesTowards(
  body: Body,
  blocks: readonly Block[],
  goals: ReadonlySet<Block>,
  loop?: Block,
): Branch[] {
  const dominators = dominatorsOf(body);
  const chances = new Map<Block, number>();
  const branches: Branch[] = [];
  for (const block of blocks.toReversed()) {
    const onward = block.successors.flatMap((next, index) => {
      if (next.id > block.id) return { index, chance: chances.get(next) ?? 0 };
      return next === loop || block.successors.length === 1 ? { index, chance: Number(next === loop) } : [];
    });
    const sorted = onward.toSorted((a, b) => a.chance - b.chance);
    const mean = sorted.reduce((sum, { chance }) => sum + chance, 0) / Math.max(1, sorted.length);
    chances.set(block, goals.has(block) ? 1 : mean);
    const [least, most] = [sorted.at(0), sorted.at(-1)];
    if (goals.has(block) || !least || !most || least.chance === most.chance) continue;
    branches.push({
      test: block.instructions.at(-1)!,
      towards: most.index,
      away: block.successors[least.index],
      isDecisive: least.chance === 0 && [...goals].every((goal) => dominators.dominates(block, goal)),
    });
  }
  return branches.reverse();
}

/** The instructions that can run after `call`, within its sequel, before any that `stops`. */
export function runAfter(call: Instruction, { blocks }: Sequel, stops: (test: Instruction) => boolean): Instruction[] {
  const reached = new Set([call.block]);
  return blocks.flatMap((block) => {
    if (!reached.has(block)) return [];
    const last = block.instructions.at(-1);
    if (block.successors.length <= 1 || !last || !stops(last)) for (const next of block.successors) reached.add(next);
    const start = block === call.block ? call.id - block.instructions[0].id + 1 : 0;
    return block.instructions.slice(start, start + MAX_BLOCKS);
  });
}

/** Control goes from the block, with no choice on the way, to code that also follows the call. */
export function rejoins(start: Block, { blocks }: Sequel): boolean {
  let block = start;
  for (let left = MAX_BLOCKS; left > 0 && !blocks.includes(block); left--) {
    if (block.successors.length !== 1 || block.successors[0].id <= block.id) return false;
    block = block.successors[0];
  }
  return true;
}

function byId(blocks: Iterable<Block>): Block[] {
  return [...blocks].sort((a, b) => a.id - b.id);
}
