import { derived } from "./derived.js";
import { DominatorTree, NO_NODE } from "./dominator-tree.js";
import { targetsOf } from "./edges.js";
import type { Block, Body, Instruction } from "./instruction.js";

const UNCONTROLLED: Block[] = [];

/** Dominators over all edges, normal and exceptional. */
export class Dominators {
  private built: DominatorTree | undefined;

  constructor(private readonly blocks: readonly Block[]) {}

  /** Most questions are settled without it. */
  private get tree(): DominatorTree {
    return (this.built ??= new DominatorTree(
      0,
      this.blocks.map((block) => targetsOf(block).map(idOf)),
      this.blocks.map((block) => block.predecessors.map(idOf)),
    ));
  }

  /** Whether every path from the entry to `b` passes through `a`. A block dominates itself. */
  dominates(a: Block, b: Block): boolean {
    // A dominator comes first in reverse postorder.
    if (a.id >= b.id) return a === b;
    return a.id === 0 || this.tree.dominates(a.id, b.id);
  }

  /** Undefined for the entry. */
  immediate(block: Block): Block | undefined {
    if (block.predecessors.length <= 1) return block.predecessors.at(0);
    const parent = this.tree.parents[block.id];
    return parent === NO_NODE ? undefined : this.blocks[parent];
  }

  /** Whether `a` is executed before `b` on every path to `b`. It may have thrown, if `b` follows a handler. */
  precedes(a: Instruction, b: Instruction): boolean {
    return a.block === b.block ? a.id < b.id : this.dominates(a.block, b.block);
  }
}

/** Post-dominators over normal edges. Each `return` and `throw` is an exit, and so is the end of an endless loop. */
export class PostDominators {
  /** Its root, which follows every exit, has the number after the last block's. */
  private readonly tree: DominatorTree;
  private controllersById: Block[][] | undefined;

  constructor(private readonly blocks: readonly Block[]) {
    const root = blocks.length;
    const forward = blocks.map((block) => block.successors.map(idOf));
    // The edges into a block are all normal or all exceptional.
    const backward = blocks.map((block) =>
      block.predecessors.at(0)?.successors.includes(block) ? block.predecessors.map(idOf) : [],
    );
    forward.push([]);
    backward.push([]);
    const leadsOut = blocks.map(() => false);
    const addExit = (exit: number): void => {
      forward[exit].push(root);
      backward[root].push(exit);
      const pending = [exit];
      for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
        if (leadsOut[id]) continue;
        leadsOut[id] = true;
        for (const from of backward[id]) pending.push(from);
      }
    };
    for (const { id, successors } of blocks) if (successors.length === 0) addExit(id);
    for (let id = root - 1; id >= 0; id--) if (!leadsOut[id]) addExit(id);
    this.tree = new DominatorTree(root, backward, forward);
  }

  /** Whether every normal path from `b` to an exit passes through `a`. A block post-dominates itself. */
  postDominates(a: Block, b: Block): boolean {
    return this.tree.dominates(a.id, b.id);
  }

  /** Undefined if the paths from the block do not meet again. */
  immediate(block: Block): Block | undefined {
    return this.blocks.at(this.tree.parents[block.id]);
  }

  /**
   * The blocks whose `if` or `switch` directly decides whether `block` runs, in the order of their ids. For the
   * conditions further out, ask for their controllers in turn; the test of a loop controls itself.
   */
  controllers(block: Block): readonly Block[] {
    return (this.controllersById ??= this.findControllers())[block.id];
  }

  private findControllers(): Block[][] {
    const { parents } = this.tree;
    const controllers = this.blocks.map(() => UNCONTROLLED);
    for (const branch of this.blocks) {
      if (branch.successors.every((successor) => successor === branch.successors[0])) continue;
      for (const successor of branch.successors) {
        for (let id = successor.id; id !== parents[branch.id] && controllers[id].at(-1) !== branch; id = parents[id]) {
          if (controllers[id] === UNCONTROLLED) controllers[id] = [branch];
          else controllers[id].push(branch);
        }
      }
    }
    return controllers;
  }
}

export const dominatorsOf = derived((body: Body) => new Dominators(body.blocks), sizeOf);

export const postDominatorsOf = derived((body: Body) => new PostDominators(body.blocks), sizeOf);

function sizeOf(body: Body): number {
  return body.instructions.length;
}

function idOf(block: Block): number {
  return block.id;
}
