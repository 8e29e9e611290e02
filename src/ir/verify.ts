import { ACC_STATIC } from "../classfile/access-flags.js";
import type { Member } from "../classfile/class-file.js";
import { Dominators } from "./dominators.js";
import { targetsOf } from "./edges.js";
import { mayThrow } from "./effects.js";
import { type Block, type Body, type Instruction, NO_VALUE, type Value } from "./instruction.js";
import { methodSignature, signatureOf } from "./signature.js";

type Complaints = Generator<string, void>;

/**
 * Lists the ways in which a body breaks the invariants of instruction.ts; with `method`, also where its parameters and
 * returns differ from the descriptor. Each stage relies on those before it, so only the first that fails is reported.
 */
export function verifyBody(body: Body, method?: Member): string[] {
  for (const stage of [checkNumbers, checkEdges, checkBlocks, checkDefinitions, checkKinds, checkDominance]) {
    const complaints = [...stage(body)];
    if (complaints.length > 0) return complaints;
  }
  return method === undefined ? [] : [...checkDescriptor(body, method)];
}

function nameOf({ id, op, block }: Instruction): string {
  return `instruction ${id} (${op}) in b${block.id}`;
}

function* checkNumbers({ blocks, instructions }: Body): Complaints {
  if (blocks.length === 0) yield "there is no entry block";
  let next = 0;
  for (const [id, block] of blocks.entries()) {
    if (block.id !== id) yield `the block at position ${id} has the id ${block.id}`;
    for (const instruction of block.instructions) {
      if (instruction.block !== block) yield `${nameOf(instruction)} is listed in b${id}`;
      if (instruction.id !== next || instructions[next] !== instruction) {
        yield `${nameOf(instruction)} should be at position ${next} of the body, with that id`;
      }
      next++;
    }
  }
  if (next !== instructions.length) yield `the body lists ${instructions.length} instructions, its blocks ${next}`;
}

function* checkEdges({ blocks }: Body): Complaints {
  const sources = new Map(blocks.map((block) => [block, new Set<Block>()]));
  for (const block of blocks) {
    for (const target of targetsOf(block)) {
      if (sources.get(target)?.add(block) === undefined) yield `b${block.id} has an edge that leaves the body`;
    }
  }
  for (const [{ id, predecessors }, expected] of sources) {
    if (predecessors.length !== expected.size || !predecessors.every((from) => expected.delete(from))) {
      yield `the predecessors of b${id} are not the blocks with an edge to it`;
    } else if (id === 0) {
      if (predecessors.length > 0) yield "the entry has predecessors";
    } else if (predecessors.length === 0 || predecessors[0].id >= id) {
      yield `b${id} does not come after its first predecessor`;
    }
  }
}

function* checkBlocks(body: Body): Complaints {
  if (isLanding(body.blocks[0])) yield "the entry starts with caught";
  const landings = new Set(body.blocks.filter(isLanding));
  for (const block of body.blocks) {
    const { id, instructions, successors, handlers } = block;
    const last = instructions.at(-1);
    for (const [index, instruction] of instructions.entries()) {
      if ((instruction.op === "phi" || instruction.op === "caught") && index > 0) {
        if (instructions[index - 1].op !== "phi") yield `${nameOf(instruction)} is not at the start of its block`;
      }
      if (instruction === last) break;
      if (exitCount(instruction) !== undefined) yield `${nameOf(instruction)} does not end its block`;
      else if (handlers.length > 0 && mayThrow(instruction, body)) {
        yield `${nameOf(instruction)} can throw, but does not end its block`;
      }
    }
    const expected = (last && exitCount(last)) ?? 1;
    if (successors.length !== expected) yield `b${id} has ${successors.length} successors instead of ${expected}`;
    if (successors.some((next) => landings.has(next))) yield `b${id} has a normal edge to a block with caught`;
    if (handlers.length > 0 && !(last && mayThrow(last, body))) yield `b${id} has handlers, but its end cannot throw`;
    for (const [index, { type, block: target }] of handlers.entries()) {
      if (!landings.has(target)) yield `b${target.id} is a handler, but does not start with caught`;
      if (type === undefined && index < handlers.length - 1) yield `b${id} has a handler after one that catches all`;
    }
  }
}

function isLanding({ instructions }: Block): boolean {
  return instructions.find(({ op }) => op !== "phi")?.op === "caught";
}

/** The number of successors that a terminator needs; undefined for other instructions. */
function exitCount(instruction: Instruction): number | undefined {
  if (instruction.op === "switch") return instruction.operand.length + 1;
  if (instruction.op === "if") return 2;
  return instruction.op === "return" || instruction.op === "throw" ? 0 : undefined;
}

function* checkDefinitions({ instructions, definitions, kinds, parameterCount }: Body): Complaints {
  if (definitions.length !== kinds.length) yield `there are ${kinds.length} kinds for ${definitions.length} values`;
  for (const [value, definition] of definitions.entries()) {
    if (value < parameterCount) {
      if (definition !== undefined) yield `the parameter v${value} has a definition`;
    } else if (definition?.result !== value || instructions[definition.id] !== definition) {
      yield `v${value} has no definition`;
    }
  }
  for (const instruction of instructions) {
    const { result, args } = instruction;
    if (result !== NO_VALUE && definitions[result] !== instruction) {
      yield `${nameOf(instruction)} defines v${result}, but is not its one definition`;
    }
    for (const arg of args) if (!(arg in kinds)) yield `${nameOf(instruction)} uses v${arg}, which does not exist`;
  }
}

function* checkKinds(body: Body): Complaints {
  for (const instruction of body.instructions) {
    const { op, result, args, block } = instruction;
    if (op === "phi" && args.length !== block.predecessors.length) {
      yield `${nameOf(instruction)} has ${args.length} arguments for ${block.predecessors.length} predecessors`;
      continue;
    }
    const expected = signatureOf(instruction, body);
    const found = [result, ...args].map((value) => (value === NO_VALUE ? undefined : body.kinds[value]));
    if (expected?.length !== found.length || found.some((kind, index) => kind !== expected[index])) {
      yield `${nameOf(instruction)} is ${spell(found)}, ${expected ? `not ${spell(expected)}` : "which it cannot be"}`;
    }
  }
}

function spell([result, ...args]: readonly (string | undefined)[]): string {
  return `(${args.join(", ")}) -> ${result ?? "void"}`;
}

function* checkDominance({ blocks, instructions, definitions }: Body): Complaints {
  const dominators = new Dominators(blocks);

  /** Whether every path to `block` has left `thrower` by its normal edge. */
  const completes = (thrower: Block, block: Block): boolean => {
    const [next] = thrower.successors;
    return (
      dominators.dominates(next, block) &&
      next.predecessors.every((from) => from === thrower || dominators.dominates(next, from))
    );
  };

  const faultOf = (user: Instruction, value: Value, index: number): string | undefined => {
    const definition = definitions[value];
    if (definition === undefined) return undefined;
    const home = definition.block;
    // A phi uses its argument on the edge from the predecessor.
    const place = user.op === "phi" ? user.block.predecessors[index] : user.block;
    const isDominated = user.op === "phi" ? dominators.dominates(home, place) : dominators.precedes(definition, user);
    if (!isDominated) return "whose definition does not dominate it";
    if (home.handlers.length === 0 || home.instructions.at(-1) !== definition) return undefined;
    const isDefined = place === home ? home.successors[0] === user.block : completes(home, place);
    return isDefined ? undefined : "whose definition may have thrown";
  };

  for (const user of instructions) {
    for (let index = 0; index < user.args.length; index++) {
      const fault = faultOf(user, user.args[index], index);
      if (fault !== undefined) yield `${nameOf(user)} uses v${user.args[index]}, ${fault}`;
    }
  }
}

function* checkDescriptor({ instructions, kinds, parameterCount }: Body, method: Member): Complaints {
  const [result, ...parameters] = methodSignature(method.descriptor, !(method.access & ACC_STATIC));
  if (kinds.slice(0, parameterCount).join() !== parameters.join()) yield "the parameters differ from the descriptor";
  for (const instruction of instructions) {
    if (instruction.op === "return" && kinds[instruction.args[0]] !== result) {
      yield `${nameOf(instruction)} differs from the descriptor`;
    }
  }
}
