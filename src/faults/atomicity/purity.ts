import type { Analysis } from "../../analysis/analysis.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";

/** Finds the rounds of a loop that leave no trace, so that a run with them is as good as one without. */
export class Purity {
  constructor(private readonly analysis: Analysis) {}

  /** The edge starts a loop over that waits or retries a compare-and-set, and before which nothing has been written. */
  isRetry(method: Method, from: Block, to: Block): boolean {
    return to.id <= from.id && this.retryLoopsOf(method).has(to);
  }

  /** The wait of such a loop. */
  isDiscarded(method: Method, instruction: Instruction): boolean {
    return (
      this.waits(instruction) &&
      [...this.retryLoopsOf(method)].some((header) => this.isInLoop(method, header, instruction))
    );
  }

  /** A compare-and-set fails unless the value that this reads is still there. */
  isCheckedLater(method: Method, { result }: Instruction): boolean {
    return result >= 0 && usesOf(this.analysis.program.body(method)!)[result].some((use) => this.compares(use));
  }

  private readonly retryLoopsOf = memo((method: Method): ReadonlySet<Block> => {
    const { program, accesses } = this.analysis;
    const body = program.body(method)!;
    const writes = accesses.in(method).filter(({ isWrite }) => isWrite);
    const retries = body.instructions.filter((each) => this.waits(each) || this.compares(each));
    const headers =
      retries.length === 0 ? [] : body.blocks.filter((block) => block.predecessors.some(({ id }) => id >= block.id));
    const isPure = (header: Block): boolean => {
      // A write after the loop reaches it only in the next round of an outer loop, which is another operation.
      const isBefore = (write: Instruction, retry: Instruction): boolean =>
        canReach(write, retry) && (write.block.id < header.id || this.isInLoop(method, header, write));
      const inside = retries.filter((retry) => this.isInLoop(method, header, retry));
      return (
        inside.length > 0 && inside.every((retry) => !writes.some(({ instruction }) => isBefore(instruction, retry)))
      );
    };
    return new Set(headers.filter(isPure));
  });

  private isInLoop(method: Method, header: Block, { block }: Instruction): boolean {
    const dominators = dominatorsOf(this.analysis.program.body(method)!);
    const inLoop = new Set([header, ...header.predecessors.filter((from) => dominators.dominates(header, from))]);
    for (const each of inLoop) if (each !== header) for (const from of each.predecessors) inLoop.add(from);
    return inLoop.has(block);
  }

  private waits(instruction: Instruction): boolean {
    return instruction.op === "invoke" && this.analysis.program.models.releasesWhileWaiting(instruction.operand.method);
  }

  private compares(instruction: Instruction): boolean {
    if (instruction.op !== "invoke") return false;
    const { models } = this.analysis.program;
    const ref = instruction.operand.method;
    return (
      models.atomicOperations.get(ref) === "compares" ||
      (models.orderings.get(ref) === "claims" && /compareAnd/i.test(ref.name))
    );
  }
}
