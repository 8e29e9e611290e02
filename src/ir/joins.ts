import { FormatError } from "../classfile/format-error.js";
import { type Budget, OBJECT_STEPS } from "./budget.js";
import type { DraftBlock, DraftInstruction } from "./draft.js";
import { EMPTY_STACK, type Frame, type FrameState } from "./frame.js";
import { NO_VALUE, type Value } from "./instruction.js";
import type { Names } from "./names.js";

/**
 * Carries the frame along the edges of blocks that are visited in reverse postorder, with phis where edges join. The
 * head of a loop gets a phi for everything, because what comes round is not known yet; most of those prove trivial.
 */
export class Joins {
  readonly phis: DraftInstruction[] = [];
  /** For each phi, its slot, or the complement of its place on the stack. */
  private readonly places: number[] = [];
  /** By block. An instruction that throws has changed no variable, so the locals serve for handlers too. */
  private readonly exits: FrameState[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly lines: Int32Array,
    private readonly names: Names | undefined,
    private readonly budget: Budget,
  ) {}

  /** Saves the frame that the previous block left, and sets it up for `block`. */
  enter(block: DraftBlock): void {
    this.exits.push(this.frame.save());
    const first = this.exits[block.predecessors[0].id];
    const stack = block.isLanding ? EMPTY_STACK : first.stack;
    if (block.predecessors.length === 1) return this.frame.restore(first.locals, stack);
    this.budget.spend((first.locals.length + stack.length) * block.predecessors.length);
    this.frame.restore(this.join(block, first.locals, false), this.join(block, stack, true));
  }

  /** Gives the phis their arguments, once every block is translated. */
  close(blocks: readonly DraftBlock[]): void {
    const { exits } = this;
    exits.push(this.frame.save());
    for (const { predecessors, isLanding, start } of blocks) {
      for (let index = 1; index < predecessors.length && !isLanding; index++) {
        if (exits[predecessors[index].id].stack.length !== exits[predecessors[0].id].stack.length) {
          throw new FormatError(`the stack at ${start} has different heights on different paths`);
        }
      }
    }
    this.phis.forEach(({ block, args }, index) => {
      for (const { id } of block.predecessors) args.push(valueAt(exits[id], this.places[index]));
    });
  }

  private join(block: DraftBlock, first: readonly Value[], onStack: boolean): readonly Value[] {
    let joined: Value[] | undefined;
    for (let index = 0; index < first.length; index++) {
      if (first[index] === NO_VALUE) continue;
      const value = this.joinPlace(block, first[index], onStack ? ~index : index);
      if (value !== first[index]) (joined ??= first.slice())[index] = value;
    }
    return joined ?? first;
  }

  private joinPlace(block: DraftBlock, first: Value, place: number): Value {
    const { predecessors } = block;
    const { kinds } = this.frame;
    let differs = false;
    for (let index = 1; index < predecessors.length; index++) {
      const { id } = predecessors[index];
      if (id >= block.id) return this.newPhi(block, first, place);
      const value = valueAt(this.exits[id], place);
      if (value === first) continue;
      if (place >= 0 && (value === NO_VALUE || kinds[value] !== kinds[first])) return NO_VALUE;
      differs = true;
    }
    return differs ? this.newPhi(block, first, place) : first;
  }

  private newPhi(block: DraftBlock, first: Value, place: number): Value {
    const { start, predecessors } = block;
    this.budget.spend(OBJECT_STEPS + predecessors.length);
    const result = this.frame.newValue(this.frame.kinds[first]);
    this.phis.push(block.append("phi", result, [], undefined, start, this.lines[start]));
    this.places.push(place);
    if (place >= 0) this.names?.bind(result, place, start, start);
    return result;
  }
}

function valueAt({ locals, stack }: FrameState, place: number): Value {
  if (place < 0) return ~place < stack.length ? stack[~place] : NO_VALUE;
  return place < locals.length ? locals[place] : NO_VALUE;
}
