import type { Value } from "../../ir/instruction.js";
import type { Code } from "../../vm/engine/code.js";
import type { Step } from "../../vm/engine/step.js";

/** A tag for each value of a running frame. They lie behind its registers, and so roll back with it. */
export class FrameTags<Tag> {
  private readonly base: number;

  constructor(
    code: Code,
    private readonly registers: unknown[],
  ) {
    this.base = code.blank.length;
  }

  /** The step that the frame ran last. */
  get previous(): Step | undefined {
    return this.registers[this.base] as Step | undefined;
  }

  tagOf(value: Value): Tag | undefined {
    return this.registers[this.base + 1 + value] as Tag | undefined;
  }

  setTag(value: Value, tag: Tag | undefined): void {
    if (tag !== this.tagOf(value)) this.registers[this.base + 1 + value] = tag;
  }

  /** Phis are no steps. They take their tags, all at once, from the edge by which the frame enters their block. */
  advanceTo(step: Step): void {
    const { previous } = this;
    const { block } = step;
    this.registers[this.base] = step;
    if (previous === undefined || (previous.block === block && previous.edges.length === 0)) return;
    const edge = block.predecessors.indexOf(previous.block);
    const phis = edge < 0 ? [] : block.instructions.filter(({ op }) => op === "phi");
    const tags = phis.map(({ args }) => this.tagOf(args[edge]));
    phis.forEach(({ result }, index) => this.setTag(result, tags[index]));
  }
}
