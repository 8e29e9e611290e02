import type { Block } from "./instruction.js";

/** Where control can go from the block, normally or by an exception. A block may be listed more than once. */
export function targetsOf({ successors, handlers }: Block): readonly Block[] {
  return handlers.length === 0 ? successors : [...successors, ...handlers.map(({ block }) => block)];
}
