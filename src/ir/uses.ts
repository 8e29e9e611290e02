import { derived } from "./derived.js";
import type { Body, Instruction } from "./instruction.js";

const UNUSED: Instruction[] = [];

/** By value, the instructions that have it as an argument: each once, in the order of their ids. */
export const usesOf = derived(findUses, (body) => body.instructions.length);

function findUses(body: Body): readonly (readonly Instruction[])[] {
  const uses = body.kinds.map(() => UNUSED);
  for (const instruction of body.instructions) {
    const { args } = instruction;
    for (let at = 0; at < args.length; at++) {
      const arg = args[at];
      const users = uses[arg];
      if (users === UNUSED) uses[arg] = [instruction];
      else if (users[users.length - 1] === instruction) continue;
      // Few values have more uses, and `push` would reserve room for 16 more.
      else if (users.length === 1) uses[arg] = [users[0], instruction];
      else users.push(instruction);
    }
  }
  return uses;
}
