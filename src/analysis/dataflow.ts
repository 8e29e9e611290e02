import type { Block, Body, Instruction } from "../ir/instruction.js";

export interface Edge<State> {
  readonly from: Block;
  readonly state: State;
}

/** States are immutable. A transfer that changes nothing returns the state that it was given. */
export interface ForwardProblem<State> {
  readonly entry: State;
  transfer(instruction: Instruction, before: State): State;
  /** Refines the state on the way to `from.successors[index]`. */
  branch?(from: Block, index: number, state: State): State;
  /** The state if the instruction throws, or undefined to say that it does not. Without this, the state before it. */
  onThrow?(instruction: Instruction, before: State): State | undefined;
  join(block: Block, edges: readonly Edge<State>[]): State;
  equal(a: State, b: State): boolean;
}

/** After this many visits a block's old state is joined in too, so that even a transfer that is not monotone ends. */
const VISITS_BEFORE_WIDENING = 8;

/** The state before each instruction, by its id. It is undefined where no state arrives. */
export function solveForward<State>(body: Body, problem: ForwardProblem<State>): readonly (State | undefined)[] {
  const { blocks } = body;
  const before = new Array<State | undefined>(body.instructions.length).fill(undefined);
  const atEntry = new Array<State | undefined>(blocks.length).fill(undefined);
  const incoming = new Array<Map<number, Edge<State>> | undefined>(blocks.length).fill(undefined);
  const visits = new Uint32Array(blocks.length);
  const pending = new Uint8Array(blocks.length);
  let next = 0;

  const send = (from: Block, slot: number, to: Block, state: State): void => {
    (incoming[to.id] ??= new Map()).set(from.id + slot * blocks.length, { from, state });
    pending[to.id] = 1;
  };

  const visit = (block: Block): void => {
    const previous = atEntry[block.id];
    const edges = [...(incoming[block.id]?.values() ?? [])];
    if (previous !== undefined && ++visits[block.id] > VISITS_BEFORE_WIDENING) {
      edges.push({ from: block, state: previous });
    }
    let state = block.id === 0 ? problem.entry : problem.join(block, edges);
    if (previous !== undefined && (previous === state || problem.equal(previous, state))) return;
    atEntry[block.id] = state;
    let beforeLast = state;
    for (const instruction of block.instructions) {
      before[instruction.id] = beforeLast = state;
      state = problem.transfer(instruction, state);
    }
    block.successors.forEach((to, index) => send(block, index, to, problem.branch?.(block, index, state) ?? state));
    const last = block.handlers.length > 0 ? block.instructions.at(-1) : undefined;
    const thrown = last && (problem.onThrow ? problem.onThrow(last, beforeLast) : beforeLast);
    if (thrown !== undefined) for (const handler of block.handlers) send(block, 0, handler.block, thrown);
  };

  // Sweeps in reverse postorder, until one finds nothing to do.
  for (pending[0] = 1; next >= 0; next = pending.indexOf(1)) {
    for (; next < blocks.length; next++) {
      if (pending[next] === 0) continue;
      pending[next] = 0;
      visit(blocks[next]);
    }
  }
  return before;
}
