import { ACC_SYNCHRONIZED } from "../../classfile/access-flags.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import { type Block, type Body, type Instruction, NO_VALUE, type Value } from "../../ir/instruction.js";
import { Liveness } from "../../ir/liveness.js";
import type { Mirrors } from "../classes/mirrors.js";
import type { JMethod } from "../classes/runtime-class.js";
import type { JValue } from "../heap/values.js";
import { heldReferences } from "./held-references.js";
import { operatorOf } from "./operators.js";
import { type Edge, Op, Step } from "./step.js";

const BRANCHES = { eq: Op.IfEq, ne: Op.IfNe, lt: Op.IfLt, ge: Op.IfGe, gt: Op.IfGt, le: Op.IfLe } as const;
const PLAIN_OPS: Partial<Record<Instruction["op"], Op>> = {
  arrayload: Op.ArrayLoad,
  arraystore: Op.ArrayStore,
  arraylength: Op.ArrayLength,
  monitorenter: Op.MonitorEnter,
  monitorexit: Op.MonitorExit,
  switch: Op.Switch,
  return: Op.Return,
  throw: Op.Throw,
};

/** A method's SSA as steps. A block is decoded when control first reaches it. */
export class Code {
  /** A new frame's registers: one for each value, with the constants filled in, and then the five below. */
  readonly blank: JValue[];
  /** Takes results that nobody wants. */
  readonly scratch: Value;
  /** The exception that is leaving a synchronized method. */
  readonly thrown: Value;
  readonly zero: Value;
  readonly nothing: Value;
  /** The object that a synchronized method locks. */
  readonly lock: Value | undefined;
  readonly entry: Step;
  /** Calls and turns of loops since the method was last compiled or given up. */
  heat = 0;
  /** How often compiled code met a step that was not linked when it was compiled. */
  traps = 0;
  compilations = 0;
  /** The steps whose `loop` is set. */
  loops: Step[] = [];
  /** Whether listeners get its accesses, and its calls and returns. */
  showsAccesses = false;
  showsCalls = false;
  showsInstructions = false;
  private readonly starts: (Step | undefined)[];
  private readonly catches = new Map<Block, readonly Edge[]>();
  private analysis: Liveness | undefined = undefined;
  private unwinding: Step | undefined = undefined;

  constructor(
    readonly method: JMethod,
    readonly body: Body,
    mirrors: Mirrors,
  ) {
    const count = body.kinds.length;
    [this.scratch, this.thrown, this.zero, this.nothing] = [count, count + 1, count + 2, count + 3];
    this.blank = [];
    for (const definition of body.definitions) {
      this.blank.push(
        definition?.op === "const" && definition.operand.kind !== "string"
          ? (definition.operand.value as JValue)
          : undefined,
      );
    }
    this.lock = method.access & ACC_SYNCHRONIZED ? (method.isStatic ? count + 4 : 0) : undefined;
    this.blank.push(undefined, undefined, 0, null, this.lock ? mirrors.of(method.owner) : undefined);
    this.starts = new Array<undefined>(body.blocks.length);
    const [first] = body.blocks;
    const line = body.instructions.at(0)?.line ?? 0;
    let last = (this.entry = this.added(Op.Enter, first, line));
    if (this.lock !== undefined) last = last.next = this.added(Op.MonitorEnter, first, line, this.lock);
    last.next = this.startOf(first);
  }

  get liveness(): Liveness {
    return (this.analysis ??= new Liveness(this.body, heldReferences(this.method, this.body)));
  }

  /** Whether the register has its value in `blank`. */
  isConstant(value: Value): boolean {
    return this.blank[value] !== undefined;
  }

  startOf(block: Block): Step {
    return (this.starts[block.id] ??= this.decode(block));
  }

  /** Puts a `Show` before each step, or takes them out. Frames that are under way go on with the change. */
  showInstructions(isOn: boolean): void {
    this.showsInstructions = isOn;
    this.starts.forEach((start, id) => {
      if (start === undefined) return;
      const steps = [start];
      for (let step = start; step.next !== step; step = step.next) steps.push(step.next);
      for (const step of steps) {
        step.turns = 0;
        for (const edge of step.edges) edge.first = undefined;
      }
      this.starts[id] = this.chain(steps.filter(({ op }) => op !== Op.Show));
    });
    for (const edges of this.catches.values()) for (const edge of edges) edge.first = undefined;
    (this.lock === undefined ? this.entry : this.entry.next).next = this.startOf(this.entry.block);
  }

  /** By handler of the block. */
  catchesOf(block: Block): readonly Edge[] {
    let edges = this.catches.get(block);
    if (edges === undefined)
      this.catches.set(block, (edges = block.handlers.map((handler) => edgeOf(block, handler.block))));
    return edges;
  }

  /** The steps by which an exception in `thrown` leaves a synchronized method. */
  get unlockAndPropagate(): Step {
    if (this.unwinding === undefined) {
      const { block, line } = this.entry;
      this.unwinding = this.added(Op.MonitorExit, block, line, this.lock);
      this.unwinding.next = this.added(Op.Propagate, block, line, this.thrown);
    }
    return this.unwinding;
  }

  /** The registers that may be read from this step on, or from its end on. */
  liveAt(step: Step, isDone: boolean): Value[] {
    const { instruction, block } = step;
    const live = new Set(instruction ? this.liveness.around(instruction, isDone) : this.liveness.atStart(block));
    if (step === this.unwinding) return [this.thrown, step.a];
    // A handler has its exception, like its phis, before its first step. That is a `Loop` if the handler covers itself.
    const caught = instruction ? undefined : block.instructions.find(({ op }) => op === "caught");
    if (caught !== undefined) live.add(caught.result);
    if (this.lock !== undefined) live.add(this.lock);
    return [...live].filter((value) => !this.isConstant(value));
  }

  private added(op: Op, block: Block, line: number, a = this.scratch): Step {
    return new Step(op, this, block, undefined, line, this.scratch, a, this.scratch);
  }

  private decode(block: Block): Step {
    const steps: Step[] = [];
    const line = block.instructions.at(0)?.line ?? 0;
    if (block.predecessors.some(({ id }) => id >= block.id)) steps.push(this.added(Op.Loop, block, line));
    for (const instruction of block.instructions) {
      const { op, result } = instruction;
      if (op === "phi" || op === "caught" || (op === "const" && this.isConstant(result))) continue;
      if (instruction.op === "invoke" && isObjectConstructor(instruction.operand.method)) continue;
      if (op === "return" && this.lock !== undefined) {
        steps.push(
          new Step(Op.MonitorExit, this, block, instruction, instruction.line, this.scratch, this.lock, this.scratch),
        );
      }
      steps.push(this.translate(instruction));
    }
    const ending = block.instructions.at(-1)?.op;
    if (block.successors.length > 0 && ending !== "if" && ending !== "switch")
      steps.push(this.added(Op.Jump, block, line));
    steps[steps.length - 1].edges = block.successors.map((successor) => edgeOf(block, successor));
    return this.chain(steps);
  }

  private chain(plain: readonly Step[]): Step {
    const steps = this.showsInstructions
      ? plain.flatMap((step) => [this.added(Op.Show, step.block, step.line), step])
      : plain;
    for (let index = 1; index < steps.length; index++) steps[index - 1].next = steps[index];
    return steps[0];
  }

  private translate(instruction: Instruction): Step {
    const { args, block, line } = instruction;
    const { scratch } = this;
    const a = args.length > 0 ? args[0] : scratch;
    const kind = args.length > 0 ? this.body.kinds[a] : "ref";
    const b = args.length > 1 ? args[1] : instruction.op !== "if" ? scratch : kind === "ref" ? this.nothing : this.zero;
    const result = instruction.result === NO_VALUE ? scratch : instruction.result;
    const step = new Step(PLAIN_OPS[instruction.op] ?? Op.Unlinked, this, block, instruction, line, result, a, b);
    if (instruction.op === "if") step.op = BRANCHES[instruction.operand];
    else if (
      instruction.op === "binary" ||
      instruction.op === "negate" ||
      instruction.op === "convert" ||
      instruction.op === "compare"
    ) {
      const divides =
        (instruction.operand === "div" || instruction.operand === "rem") && (kind === "int" || kind === "long");
      step.op = divides ? Op.Divide : Op.Compute;
      step.operator = operatorOf(instruction, kind);
    }
    return step;
  }
}

/** It does nothing, and every object would call it. */
function isObjectConstructor({ owner, name }: MemberRef): boolean {
  return name === "<init>" && owner === "java/lang/Object";
}

function edgeOf(from: Block, to: Block): Edge {
  const sources: Value[] = [];
  const targets: Value[] = [];
  for (const { op, args, result } of to.instructions) {
    if (op !== "phi") break;
    sources.push(args[to.predecessors.indexOf(from)]);
    targets.push(result);
  }
  return { to, sources, targets, first: undefined };
}
