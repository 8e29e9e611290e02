import { FormatError } from "../classfile/format-error.js";
import type { Aliases } from "./aliases.js";
import type { DraftBlock, DraftInstruction, DraftKind } from "./draft.js";
import { type Block, type Body, type Instruction, NO_VALUE, type Value, type ValueKind } from "./instruction.js";
import { sharedArguments } from "./shared-arguments.js";

/**
 * Drops the phis that are replaced or dead, and numbers the remaining values in the order of their definitions.
 * Returns the new kinds, and the new number of each draft value, which is NO_VALUE for one that is gone.
 */
export function renumber(
  blocks: readonly DraftBlock[],
  parameterCount: number,
  draftKinds: readonly DraftKind[],
  aliases: Aliases,
): { kinds: DraftKind[]; finalValues: Value[] } {
  const isUsed = findUsedValues(blocks, draftKinds, aliases);
  const kinds = draftKinds.slice(0, parameterCount);
  const finalValues = draftKinds.map((_, value) => (value < parameterCount ? value : NO_VALUE));
  for (const { instructions } of blocks) {
    let kept = 0;
    for (const instruction of instructions) {
      const { result } = instruction;
      if (instruction.op === "phi" && !isUsed[result]) continue;
      instructions[kept++] = instruction;
      if (result !== NO_VALUE) instruction.result = finalValues[result] = kinds.push(draftKinds[result]) - 1;
    }
    if (kept < instructions.length) instructions.length = kept;
  }
  for (let value = 0; value < finalValues.length; value++) finalValues[value] = finalValues[aliases.resolve(value)];
  for (const { instructions } of blocks) {
    for (const { args } of instructions) {
      for (let index = 0; index < args.length; index++) args[index] = finalValues[args[index]];
    }
  }
  return { kinds, finalValues };
}

/** A variable may be unset, or of another kind, on some path as long as nothing reads it: only live phis are checked. */
function findUsedValues(blocks: readonly DraftBlock[], kinds: readonly DraftKind[], aliases: Aliases): boolean[] {
  const isUsed = kinds.map(() => false);
  const phis: DraftInstruction[] = [];
  for (const { instructions } of blocks) {
    for (const instruction of instructions) {
      if (instruction.op === "phi") phis.push(instruction);
      else for (const arg of instruction.args) isUsed[aliases.resolve(arg)] = true;
    }
  }
  const phiOf = new Array<DraftInstruction | undefined>(kinds.length);
  for (const phi of phis) phiOf[phi.result] = phi;
  const live = phis.filter(({ result }) => isUsed[result]);
  for (const { args, result, pc } of live) {
    for (const arg of args) {
      const value = aliases.resolve(arg);
      if (value === NO_VALUE || kinds[value] !== kinds[result]) {
        throw new FormatError(`a value that is used after ${pc} is unset, or of another type, on some path to there`);
      }
      const phi = phiOf[value];
      if (phi !== undefined && !isUsed[value]) live.push(phi);
      isUsed[value] = true;
    }
  }
  return isUsed;
}

/** Makes a body of ordered blocks whose values are numbered in the order of their definitions. */
export function assemble(
  blocks: readonly DraftBlock[],
  parameterCount: number,
  kinds: readonly DraftKind[],
  nameOf: Body["nameOf"],
): Body {
  let count = 0;
  for (const block of blocks) {
    // Bodies are kept for long, and a copy has no spare capacity.
    if (block.instructions.length > 1) block.instructions = block.instructions.slice();
    if (block.predecessors.length > 1) block.predecessors = block.predecessors.slice();
    count += block.instructions.length;
  }
  const instructions = blocks.length === 1 ? blocks[0].instructions : new Array<DraftInstruction>(count);
  const definitions = new Array<DraftInstruction | undefined>(kinds.length);
  for (let value = 0; value < parameterCount; value++) definitions[value] = undefined;
  let id = 0;
  for (const block of blocks) {
    for (const instruction of block.instructions) {
      instruction.id = id;
      instruction.args = sharedArguments(instruction.args);
      instructions[id++] = instruction;
      if (instruction.result !== NO_VALUE) definitions[instruction.result] = instruction;
    }
  }
  return {
    blocks: blocks as readonly Block[],
    instructions: instructions as Instruction[],
    parameterCount,
    kinds: kinds.slice() as ValueKind[],
    definitions: definitions as (Instruction | undefined)[],
    nameOf,
  };
}
