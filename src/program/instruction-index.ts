import type { Body, Instruction } from "../ir/instruction.js";
import { calledBy } from "./dispatch.js";
import { indexBy } from "./group-by.js";

/** A body this short is searched each time, which saves the memory of an index. */
const MAX_UNINDEXED = 256;
const NONE: readonly never[] = [];

/** Finds the instructions of a body that have a key, without a search of all of a long one for each key. */
export class InstructionIndex {
  private readonly indexes = new WeakMap<Body, ReadonlyMap<string | undefined, readonly Instruction[]>>();

  constructor(private readonly keyOf: (instruction: Instruction) => string | undefined) {}

  find(body: Body | undefined, key: string): readonly Instruction[] {
    if (body === undefined) return NONE;
    if (body.instructions.length <= MAX_UNINDEXED) return body.instructions.filter((each) => this.keyOf(each) === key);
    let index = this.indexes.get(body);
    if (index === undefined) this.indexes.set(body, (index = indexBy(body.instructions, this.keyOf)));
    return index.get(key) ?? NONE;
  }
}

/** The name of the method that an instruction calls or makes a lambda of, or of the field that it writes. */
export function memberNamedBy(instruction: Instruction): string | undefined {
  if (instruction.op === "putfield" || instruction.op === "putstatic") return instruction.operand.name;
  return instruction.op === "invoke" || instruction.op === "invokedynamic"
    ? calledBy(instruction)?.method.name
    : undefined;
}

/** The class of which an instruction makes or initialises an instance. */
export function classMadeBy(instruction: Instruction): string | undefined {
  if (instruction.op === "new") return instruction.operand;
  const ref =
    instruction.op === "invoke" || instruction.op === "invokedynamic" ? calledBy(instruction)?.method : undefined;
  return ref?.name === "<init>" ? ref.owner : undefined;
}
