import { Aliases } from "./aliases.js";
import { assemble, renumber } from "./assemble.js";
import { DraftBlock, type DraftInstruction, type DraftKind, NO_CODE, orderBlocks } from "./draft.js";
import { mayThrow } from "./effects.js";
import { type Block, type Body, type Instruction, type Invoke, NO_VALUE, type Value } from "./instruction.js";

/**
 * Replaces calls by the instructions of their callees, which take the call's offset and line. Only a callee that is one
 * block ending in `return` is inlined, and the calls inside it are not. What a call does besides running the body is
 * dropped: the check of its receiver, the initialisation of its class and the monitor of a synchronized callee.
 */
export function inlineCalls(body: Body, calleeOf: (call: Invoke) => Body | undefined): Body {
  let callees: Map<Instruction, Body> | undefined;
  for (const instruction of body.instructions) {
    if (instruction.op !== "invoke") continue;
    const callee = calleeOf(instruction);
    if (callee !== undefined && fits(callee, instruction, body)) (callees ??= new Map()).set(instruction, callee);
  }
  return callees === undefined ? body : new CallInliner(body, callees).inline();
}

function fits(callee: Body, call: Invoke, caller: Body): boolean {
  const last = callee.instructions[callee.instructions.length - 1];
  return (
    callee.blocks.length === 1 &&
    last.op === "return" &&
    callee.kinds[last.args[0]] === caller.kinds[call.result] &&
    callee.parameterCount === call.args.length &&
    call.args.every((arg, index) => caller.kinds[arg] === callee.kinds[index])
  );
}

/** The draft keeps the caller's numbers for its values, and numbers the callees' after them. */
class CallInliner {
  private readonly kinds: DraftKind[];
  /** For each value after the caller's, the callee and the value that it copies. */
  private readonly borrowed: [Body, Value][] = [];
  private readonly results: [call: Value, returned: Value][] = [];
  private readonly phis = new Map<DraftInstruction, Instruction>();
  /** Inside a `try`, a block becomes a chain with one link for each instruction that can throw. */
  private readonly heads: DraftBlock[];
  private readonly origins = new Map<DraftBlock, Block>();

  constructor(
    private readonly body: Body,
    private readonly callees: ReadonlyMap<Instruction, Body>,
  ) {
    this.kinds = [...body.kinds];
    this.heads = body.blocks.map((block) => this.newLink(block));
  }

  inline(): Body {
    const { body, kinds } = this;
    for (const block of body.blocks) this.copyBlock(block);
    // A handler is lost if the calls that were its only way in have become code that cannot throw.
    const blocks = orderBlocks(this.heads[0]);
    const aliases = new Aliases(kinds.length);
    for (const [call, returned] of this.results) aliases.replace(call, returned);
    aliases.replaceRedundantPhis(blocks.flatMap((block) => this.fillPhis(block)));
    const final = renumber(blocks, body.parameterCount, kinds, aliases);
    return assemble(blocks, body.parameterCount, final.kinds, lookup(body, this.borrowed, final.finalValues));
  }

  private newLink(origin: Block): DraftBlock {
    const link = new DraftBlock(NO_CODE, NO_CODE, false);
    this.origins.set(link, origin);
    return link;
  }

  private copyBlock(block: Block): void {
    const handlers = block.handlers.map(({ type, block: { id } }) => ({ type, block: this.heads[id] }));
    let link = this.heads[block.id];
    const append = (source: Instruction, owner: Body, result: Value, args: Value[], at: Instruction): void => {
      if (link.handlers.length > 0) {
        const next = this.newLink(block);
        link.successors = [next];
        link = next;
      }
      const copy = link.append(source.op, result, args, source.operand, at.pc, at.line);
      if (source.op === "phi") this.phis.set(copy, source);
      if (mayThrow(source, owner)) link.handlers = handlers;
    };
    for (const instruction of block.instructions) {
      const callee = this.callees.get(instruction);
      if (callee === undefined) {
        const args = instruction.op === "phi" ? [] : [...instruction.args];
        append(instruction, this.body, instruction.result, args, instruction);
        continue;
      }
      const values = [...instruction.args];
      for (const source of callee.instructions) {
        const args = source.args.map((arg) => values[arg]);
        if (source.op !== "return")
          append(source, callee, this.borrow(callee, source.result, values), args, instruction);
        else if (args.length > 0) this.results.push([instruction.result, args[0]]);
      }
    }
    link.successors = block.successors.map(({ id }) => this.heads[id]);
  }

  private borrow(callee: Body, value: Value, values: Value[]): Value {
    if (value === NO_VALUE) return value;
    this.borrowed.push([callee, value]);
    return (values[value] = this.kinds.push(callee.kinds[value]) - 1);
  }

  /** Each link brings the values that the block it came from did. */
  private fillPhis({ instructions, predecessors }: DraftBlock): DraftInstruction[] {
    const phis = instructions.filter(({ op }) => op === "phi");
    if (phis.length === 0) return phis;
    const sources = phis.map((phi) => this.phis.get(phi) as Instruction);
    const places = new Map(sources[0].block.predecessors.map((from, place) => [from, place]));
    for (const from of predecessors) {
      const place = places.get(this.origins.get(from) as Block) as number;
      phis.forEach((phi, index) => phi.args.push(sources[index].args[place]));
    }
    return phis;
  }
}

/** The caller's names come before the callees'. */
function lookup(caller: Body, borrowed: readonly [Body, Value][], finalValues: readonly Value[]): Body["nameOf"] {
  let names: Map<Value, string> | undefined;
  return (value) => {
    if (names === undefined) {
      names = new Map();
      for (const [draft, final] of finalValues.entries()) {
        const [owner, original] = draft < caller.kinds.length ? [caller, draft] : borrowed[draft - caller.kinds.length];
        const name = owner.nameOf(original);
        if (name !== undefined && final !== NO_VALUE && !names.has(final)) names.set(final, name);
      }
    }
    return names.get(value);
  };
}
