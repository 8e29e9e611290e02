import { FormatError } from "../classfile/format-error.js";
import type { Budget } from "./budget.js";
import type { DraftKind } from "./draft.js";
import { NO_VALUE, type Value } from "./instruction.js";
import { widthOf } from "./kinds.js";

/** The values in a frame. A long or double takes one stack entry and two slots, the second of which is NO_VALUE. */
export interface FrameState {
  readonly locals: readonly Value[];
  readonly stack: readonly Value[];
}

export const EMPTY_STACK: readonly Value[] = [];

const KIND_NAMES: Readonly<Record<DraftKind, string>> = {
  int: "an int",
  long: "a long",
  float: "a float",
  double: "a double",
  ref: "a reference",
  address: "a return address",
};

/** A JVM frame that holds SSA values, and checks the kind of each one that is taken from it. */
export class Frame {
  /** The instruction being translated. */
  pc = 0;
  /** By value. */
  readonly kinds: DraftKind[] = [];
  /** Entries from `height` up are stale. */
  private readonly stack: Value[] = [];
  private height = 0;
  /** Copied on the first store of each block; only as long as the highest slot that is set. */
  private locals: Value[] = [];
  private ownsLocals = true;

  constructor(
    private readonly maxLocals: number,
    private readonly budget: Budget,
  ) {}

  newValue(kind: DraftKind): Value {
    return this.kinds.push(kind) - 1;
  }

  save(): FrameState {
    this.ownsLocals = false;
    this.budget.spend(this.height);
    return { locals: this.locals, stack: this.height === 0 ? EMPTY_STACK : this.stack.slice(0, this.height) };
  }

  restore(locals: readonly Value[], stack: readonly Value[]): void {
    this.locals = locals as Value[];
    this.ownsLocals = false;
    this.height = 0;
    for (const value of stack) this.push(value);
  }

  push(value: Value): void {
    this.stack[this.height++] = value;
  }

  pop(kind: DraftKind): Value {
    if (this.height === 0) this.fail("finds too few values on the stack");
    return this.expect(this.stack[--this.height], kind);
  }

  /** The top `count` values, deepest first. The caller checks their kinds. */
  popMany(count: number): Value[] {
    if (count > this.height) this.fail("finds too few values on the stack");
    this.height -= count;
    return this.stack.slice(this.height, this.height + count);
  }

  /** What `astore` takes. */
  popReferenceOrAddress(): Value {
    return this.pop(this.height > 0 && this.kinds[this.stack[this.height - 1]] === "address" ? "address" : "ref");
  }

  discard(words: number): void {
    this.height = this.below(this.height, words);
  }

  /** Copies the top `words` of the stack to beneath the `skippedWords` that lie under them. */
  duplicate(words: number, skippedWords: number): void {
    const { stack, height } = this;
    const from = this.below(height, words);
    const to = this.below(from, skippedWords);
    const count = height - from;
    for (let index = from; index < height; index++) this.push(stack[index]);
    if (to === from) return;
    for (let index = from - 1; index >= to; index--) stack[index + count] = stack[index];
    for (let index = 0; index < count; index++) stack[to + index] = stack[height + index];
  }

  load(slot: number, kind: DraftKind): Value {
    const value = slot < this.locals.length ? this.locals[slot] : NO_VALUE;
    if (value === NO_VALUE) this.fail(`reads local variable ${slot}, which may not be set`);
    return this.expect(value, kind);
  }

  store(slot: number, value: Value): void {
    const end = slot + widthOf(this.kinds[value]);
    if (end > this.maxLocals) this.fail(`needs ${end} local variables, but the method has ${this.maxLocals}`);
    if (!this.ownsLocals) {
      this.budget.spend(Math.max(this.locals.length, end));
      this.locals = this.locals.slice();
      this.ownsLocals = true;
    }
    const { locals } = this;
    if (end > locals.length + 2) this.budget.spend(end - locals.length);
    while (locals.length < end) locals.push(NO_VALUE);
    locals[end - 1] = NO_VALUE;
    locals[slot] = value;
    const before = slot > 0 ? locals[slot - 1] : NO_VALUE;
    if (before !== NO_VALUE && widthOf(this.kinds[before]) === 2) locals[slot - 1] = NO_VALUE;
  }

  fail(fault: string): never {
    throw new FormatError(`the instruction at ${this.pc} ${fault}`);
  }

  expect(value: Value, kind: DraftKind): Value {
    const found = this.kinds[value];
    if (found !== kind) this.fail(`needs ${KIND_NAMES[kind]} but finds ${KIND_NAMES[found]}`);
    return value;
  }

  /** The height of the stack `words` below `height`. */
  private below(height: number, words: number): number {
    while (words > 0) {
      if (height === 0) this.fail("finds too few values on the stack");
      words -= widthOf(this.kinds[this.stack[--height]]);
    }
    if (words < 0) this.fail("splits a long or double on the stack");
    return height;
  }
}
