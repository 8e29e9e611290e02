import type { Body, Instruction } from "./instruction.js";

const cache = new WeakMap<Body, readonly (readonly Instruction[])[]>();
const UNUSED: Instruction[] = [];

/** By value, the instructions that have it as an argument: each once, in the order of their ids. */
export function usesOf(body: Body): readonly (readonly Instruction[])[] {
  const known = cache.get(body);
  if (known !== undefined) return known;
  const uses = body.kinds.map(() => UNUSED);
  for (const instruction of body.instructions) {
    for (const arg of instruction.args) {
      const users = uses[arg];
      if (users === UNUSED) uses[arg] = [instruction];
      else if (users[users.length - 1] !== instruction) users.push(instruction);
    }
  }
  cache.set(body, uses);
  return uses;
}
