import type { Block, Body, Instruction, Value } from "./instruction.js";

/** Which values may still be read at each point of a method, on normal and exceptional paths. */
export class Liveness {
  /** By block: what is live once its phis have their values. */
  private readonly liveIn: Set<Value>[];
  private readonly liveOut: Set<Value>[];

  /** Walks from each use up to the definition. `held` gives, by instruction, values that must outlast it. */
  constructor(
    body: Body,
    private readonly held?: ReadonlyMap<number, readonly Value[]>,
  ) {
    this.liveIn = body.blocks.map(() => new Set());
    this.liveOut = body.blocks.map(() => new Set());
    const use = (value: Value, at: Block): void => {
      const definition = body.definitions[value];
      const pending = [at];
      for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
        const isHome = definition?.block === block;
        if (this.liveIn[block.id].has(value) || (isHome && definition.op !== "phi")) continue;
        this.liveIn[block.id].add(value);
        if (isHome) continue;
        for (const predecessor of block.predecessors) {
          this.liveOut[predecessor.id].add(value);
          pending.push(predecessor);
        }
      }
    };
    for (const { id, op, args, block } of body.instructions) {
      for (const value of held?.get(id) ?? []) use(value, block);
      args.forEach((value, index) => {
        if (op === "phi") this.liveOut[block.predecessors[index].id].add(value);
        use(value, op === "phi" ? block.predecessors[index] : block);
      });
    }
  }

  atStart(block: Block): ReadonlySet<Value> {
    return this.liveIn[block.id];
  }

  /** What is live before the instruction or, if it `isDone`, after it, without its own result. */
  around(instruction: Instruction, isDone: boolean): Set<Value> {
    const { block } = instruction;
    const live = new Set(this.liveOut[block.id]);
    for (let index = block.instructions.length - 1; ; index--) {
      const current = block.instructions[index];
      live.delete(current.result);
      for (const value of this.held?.get(current.id) ?? []) live.add(value);
      if (current === instruction && isDone) return live;
      for (const value of current.args) live.add(value);
      if (current === instruction) return live;
    }
  }
}
