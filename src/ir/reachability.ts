import { derived } from "./derived.js";
import type { Block, Instruction } from "./instruction.js";

/** Whether some path of at least one step, over normal and exceptional edges, leads from one to the other. */
export function canReach(from: Instruction, to: Instruction): boolean {
  if (from.block === to.block && from.id < to.id) return true;
  // Nothing leads to the entry.
  return to.block.id > 0 && componentsOf(from.block.all).reaches(from.block, to.block);
}

/** Whether the block can run again, exceptional edges included: javac's handler for `synchronized` covers itself. */
export function isInLoop(block: Block): boolean {
  return block.id > 0 && componentsOf(block.all).reaches(block, block);
}

const componentsOf = derived(
  (blocks: readonly Block[]) => new Components(blocks),
  // About as many instructions as such a body has.
  (blocks) => 4 * blocks.length,
);

/** The strongly connected components of a body, numbered in topological order. */
class Components {
  /** By block. */
  private readonly numbers: number[];
  /** By component, the components with an edge into it. It is among them if it is a loop. */
  private readonly sources: number[][] = [];
  /** For each 32 components, made on demand: by component, a bit for each of those that it reaches. */
  private readonly columns: (Int32Array | undefined)[] = [];
  private readonly isLoop: boolean[];

  /** The blocks' reverse postorder is the first half of Kosaraju's algorithm, and this is the second. */
  constructor(blocks: readonly Block[]) {
    const numbers = (this.numbers = blocks.map(() => -1));
    for (const head of blocks) {
      if (numbers[head.id] >= 0) continue;
      const sources: number[] = [];
      const number = (numbers[head.id] = this.sources.push(sources) - 1);
      const members = [head];
      for (const member of members) {
        for (const from of member.predecessors) {
          if (numbers[from.id] < 0) {
            numbers[from.id] = number;
            members.push(from);
          }
          sources.push(numbers[from.id]);
        }
      }
    }
    this.isLoop = this.sources.map((sources, number) => sources.includes(number));
  }

  reaches(from: Block, to: Block): boolean {
    const source = this.numbers[from.id];
    const target = this.numbers[to.id];
    if (source >= target) return source === target && this.isLoop[source];
    const column = (this.columns[target >> 5] ??= this.columnFrom(target & ~31));
    return (column[source] & (1 << (target & 31))) !== 0;
  }

  private columnFrom(first: number): Int32Array {
    const column = new Int32Array(Math.min(first + 32, this.sources.length));
    for (let number = column.length - 1; number >= 0; number--) {
      if (number >= first) column[number] |= 1 << (number - first);
      for (const source of this.sources[number]) column[source] |= column[number];
    }
    return column;
  }
}
