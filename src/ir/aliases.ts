import { DominatorTree } from "./dominator-tree.js";
import type { DraftInstruction } from "./draft.js";
import { NO_VALUE, type Value } from "./instruction.js";

/** Sets of draft values that are known to be one value. */
export class Aliases {
  private readonly parents: Value[] = [];

  constructor(valueCount: number) {
    for (let value = 0; value < valueCount; value++) this.parents.push(value);
  }

  replace(value: Value, by: Value): void {
    this.parents[value] = by;
  }

  resolve(value: Value): Value {
    if (value === NO_VALUE) return value;
    const { parents } = this;
    while (parents[value] !== value) value = parents[value] = parents[parents[value]];
    return value;
  }

  /** Replaces each phi that can only ever give one other value by that value. */
  replaceRedundantPhis(phis: readonly DraftInstruction[]): void {
    // Inner loops go first on the way back, and joins follow what they join on the way forth.
    const remaining = this.replaceTrivial(this.replaceTrivial(phis.toReversed()).reverse());
    if (remaining.length > 1) this.replaceDominated(remaining);
  }

  /** Replaces the phis that have one argument besides themselves, and returns the others. */
  private replaceTrivial(phis: readonly DraftInstruction[]): DraftInstruction[] {
    const remaining: DraftInstruction[] = [];
    for (const phi of phis) {
      const only = this.onlyArgument(phi);
      if (only === NO_VALUE) remaining.push(phi);
      else this.replace(phi.result, only);
    }
    return remaining;
  }

  private onlyArgument({ args, result }: DraftInstruction): Value {
    let only = NO_VALUE;
    for (const arg of args) {
      const value = this.resolve(arg);
      if (value === result) continue;
      if (value === NO_VALUE || (only !== NO_VALUE && value !== only)) return NO_VALUE;
      only = value;
    }
    return only;
  }

  /**
   * Phis can also pass one value round among themselves, as in the loops with two entries of Kotlin's coroutines. In the
   * graph in which values flow from a root through their definitions into phis, such a value dominates those phis.
   */
  private replaceDominated(phis: readonly DraftInstruction[]): void {
    const values = [NO_VALUE, ...phis.map(({ result }) => result)];
    const nodes = new Map(values.map((value, node) => [value, node]));
    const successors = values.map((): number[] => []);
    const predecessors = values.map((): number[] => []);
    phis.forEach(({ args }, index) => {
      for (const arg of args) {
        const value = this.resolve(arg);
        let node = nodes.get(value);
        if (node === undefined) {
          nodes.set(value, (node = values.push(value) - 1));
          successors[0].push(node);
          successors.push([]);
          predecessors.push([0]);
        }
        successors[node].push(index + 1);
        predecessors[index + 1].push(node);
      }
    });
    const { parents } = new DominatorTree(0, successors, predecessors);
    for (let node = 1; node <= phis.length; node++) {
      if (parents[node] > 0) this.replace(values[node], values[parents[node]]);
    }
  }
}
