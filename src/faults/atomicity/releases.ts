import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import { targetsOf } from "../../ir/edges.js";
import type { Block, Body, Instruction } from "../../ir/instruction.js";
import type { Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Origin } from "./flow.js";
import { holdAt, type Step } from "./steps.js";

/** Finds where a method lets a lock go, by an unlock or a wait. */
export class Releases {
  constructor(
    private readonly analysis: Analysis,
    private readonly method: Method,
    private readonly body: Body,
  ) {}

  /** The instructions that come after the block in which a value was read, each with that block's end. */
  readonly after = memo((origin: Origin): ReadonlyMap<Instruction, Instruction> => {
    const [source, isCarried] = [origin.source as Step, origin.isCarried];
    const ends = this.endsOf(source.lock!);
    const after = new Map<Instruction, Instruction>();
    const seen = new Set<number>();
    const pending: { block: Block; from: number; release: Instruction | undefined }[] = [];
    pending.push({ block: source.instruction.block, from: source.instruction.id + 1, release: undefined });
    for (const { block, from, release: earlier } of pending) {
      let release = earlier;
      const isCut = block.instructions.some((instruction) => {
        if (instruction.id < from) return false;
        if (instruction === source.instruction && !isCarried) return true;
        if (release && !after.has(instruction)) after.set(instruction, release);
        release ??= ends.has(instruction) ? instruction : undefined;
        return false;
      });
      for (const next of isCut ? [] : targetsOf(block)) {
        const key = 2 * next.id + Number(release !== undefined);
        if (!seen.has(key)) pending.push({ block: next, from: 0, release });
        seen.add(key);
      }
    }
    return after;
  });

  readonly endsOf = memo(
    (lock: Lock): ReadonlySet<Instruction> => new Set(this.body.instructions.filter((each) => this.ends(lock, each))),
  );

  private ends(lock: Lock, instruction: Instruction): boolean {
    const { analysis, method } = this;
    if (instruction.op === "invoke" && analysis.program.models.releasesWhileWaiting(instruction.operand.method)) {
      const isMonitor = instruction.operand.method.name === "wait";
      const waitedOn = analysis.identity.lock(analysis.aliases.pathOf(method, instruction.args[0]), "monitor");
      return isMonitor ? analysis.identity.match(method, lock, waitedOn) !== "distinct" : lock.mode !== "monitor";
    }
    if (instruction.op !== "monitorexit" && instruction.op !== "invoke") return false;
    const next =
      instruction.block.instructions.at(instruction.id + 1 - instruction.block.instructions[0].id) ??
      firstAfter(instruction.block);
    return next !== undefined && holdAt(analysis, { method, instruction: next }, lock) === undefined;
  }
}

function firstAfter(block: Block): Instruction | undefined {
  let next = block.successors.at(0);
  for (let left = 16; next?.instructions.length === 0 && left > 0; left--) next = next.successors.at(0);
  return next?.instructions.at(0);
}
