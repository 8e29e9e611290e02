import type { Instruction, Value } from "../../ir/instruction.js";

/**
 * What block-local atomicity asks of whoever drives it (Artho, *Combining Static and Dynamic Analysis to Find
 * Multi-threading Faults Beyond Data Races*, chapters 4 and 6). A tag says in which monitor block a value was read. A
 * static driver's tags stand for sets of blocks, and a driver at run time has one block in each.
 */
export interface MonitorBlocks<Tag> {
  tagOf(value: Value): Tag | undefined;
  /** The tag of the shared value that the instruction reads, or that a call gives back. */
  readBy(instruction: Instruction): Tag | undefined;
  /** The part of a tag whose monitor block has ended by the time of the instruction. */
  staleAt(instruction: Instruction, tag: Tag): Tag | undefined;
  merge(a: Tag, b: Tag): Tag;
  onStaleUse(instruction: Instruction, stale: Tag): void;
}

/** Checks the values that an instruction uses, and returns the tag of its result. */
export function transfer<Tag>(instruction: Instruction, blocks: MonitorBlocks<Tag>): Tag | undefined {
  let result = blocks.readBy(instruction);
  for (const arg of instruction.args) {
    const tag = blocks.tagOf(arg);
    if (tag === undefined) continue;
    const stale = isUse(instruction) ? blocks.staleAt(instruction, tag) : undefined;
    if (stale !== undefined) blocks.onStaleUse(instruction, stale);
    result = result === undefined ? tag : blocks.merge(result, tag);
  }
  return result;
}

/** To move a value is not to use it. `return x` in a synchronized block returns after the block has ended. */
function isUse({ op }: Instruction): boolean {
  return op !== "phi" && op !== "return" && op !== "cast" && op !== "monitorexit";
}
