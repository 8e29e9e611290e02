import type { Block, Instruction, Value } from "../../ir/instruction.js";
import type { JClass, JField, JMethod } from "../classes/runtime-class.js";
import type { Interned } from "../heap/strings.js";
import type { JValue } from "../heap/values.js";
import type { Code } from "./code.js";
import type { Operator } from "./operators.js";

export const enum Op {
  /** It names something that has not been resolved yet. */
  Unlinked,
  /** The start of a method, and of a loop. These count the steps, and are where a slice can end. */
  Enter,
  Loop,
  Compute,
  Divide,
  Constant,
  String,
  GetField,
  PutField,
  GetStatic,
  PutStatic,
  ArrayLoad,
  ArrayStore,
  ArrayLength,
  New,
  NewArray,
  Cast,
  InstanceOf,
  CallStatic,
  /** A call on an object that needs no dispatch. */
  CallDirect,
  CallVirtual,
  /** A call whose target depends on the method handle or variable handle that it is given. */
  CallHandle,
  MonitorEnter,
  MonitorExit,
  Jump,
  IfEq,
  IfNe,
  IfLt,
  IfGe,
  IfGt,
  IfLe,
  Switch,
  Return,
  Throw,
  /** Leaves the method with the exception in `a`, which no handler took. */
  Propagate,
  /** Tells listeners of the next step. It is in a block only while they watch, and no frame ever stops at it. */
  Show,
}

/** The way from one block to another, with the copies that the phis there stand for. */
export interface Edge {
  readonly to: Block;
  readonly sources: readonly Value[];
  readonly targets: readonly Value[];
  first: Step | undefined;
}

/** Runs a method from the head of a loop, on the interpreter's registers; see `Cpu.loopExit`. */
export type CompiledLoop = (registers: JValue[], depth: number) => JValue;

const NO_EDGES: readonly Edge[] = [];

/** An instruction, decoded for the interpreter, with what linking has found out for both tiers. */
export class Step {
  next: Step = this;
  edges = NO_EDGES;
  operator: Operator | undefined = undefined;
  constant: JValue = undefined;
  interned: Interned | undefined = undefined;
  field: JField | undefined = undefined;
  /** The resolved method. */
  method: JMethod | undefined = undefined;
  type: JClass | undefined = undefined;
  /** The last receiver's class, or whatever else selects the target, and that target. */
  seen: unknown = undefined;
  target: JMethod | undefined = undefined;
  /** The first few classes that a virtual call has met. */
  receivers: JClass[] | undefined = undefined;
  /** Of the head of a loop. */
  turns = 0;
  loop: CompiledLoop | undefined = undefined;

  constructor(
    public op: Op,
    readonly code: Code,
    readonly block: Block,
    /** Absent for the steps that the VM adds, such as taking the monitor of a synchronized method. */
    readonly instruction: Instruction | undefined,
    readonly line: number,
    /** Registers. One that is not used is the code's `scratch`. */
    readonly result: Value,
    readonly a: Value,
    readonly b: Value,
  ) {}
}
