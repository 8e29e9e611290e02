import type { Constant, DynamicRef, MemberRef } from "../classfile/constant-pool.js";

/** An SSA value. The parameters come first, with `this` as value 0 of an instance method. */
export type Value = number;
export const NO_VALUE: Value = -1;

/** The computational types of JVMS 2.11.1. Booleans, bytes, chars and shorts are ints. */
export type ValueKind = "int" | "long" | "float" | "double" | "ref";

export type BinaryOperator = "add" | "sub" | "mul" | "div" | "rem" | "shl" | "shr" | "ushr" | "and" | "or" | "xor";
export type Condition = "eq" | "ne" | "lt" | "ge" | "gt" | "le";
/** `ref` for any array of references, and `byte` for arrays of bytes and of booleans alike. */
export type ElementKind = ValueKind | "byte" | "char" | "short";

export interface CallRef {
  readonly dispatch: "static" | "special" | "virtual" | "interface";
  readonly method: MemberRef;
}

/** Every instruction has this one shape, so that the code that walks them stays monomorphic. */
interface Shape<Op extends string, Operand = undefined> {
  readonly op: Op;
  /** Its position in `Body.instructions`. */
  readonly id: number;
  readonly block: Block;
  readonly result: Value;
  readonly args: readonly Value[];
  readonly operand: Operand;
  /** The offset of the bytecode that it came from. */
  readonly pc: number;
  /** 0 without debug information. */
  readonly line: number;
}

/** A number, string or null: loading it cannot fail. */
export type Const = Shape<"const", Constant>;
/** A class, method type, method handle or dynamic constant, whose resolution may throw. */
export type LoadConstant = Shape<"load-constant", Constant>;
export type Binary = Shape<"binary", BinaryOperator>;
export type Negate = Shape<"negate">;
export type Convert = Shape<"convert", Exclude<ElementKind, "ref">>;
/** Gives -1, 0 or 1. The operand is what it gives for NaN, and 0 for longs. */
export type Compare = Shape<"compare", -1 | 0 | 1>;
/** `args`: the object. */
export type GetField = Shape<"getfield", MemberRef>;
/** `args`: the object and the value. */
export type PutField = Shape<"putfield", MemberRef>;
export type GetStatic = Shape<"getstatic", MemberRef>;
export type PutStatic = Shape<"putstatic", MemberRef>;
/** `args`: the array and the index. */
export type ArrayLoad = Shape<"arrayload", ElementKind>;
/** `args`: the array, the index and the value. */
export type ArrayStore = Shape<"arraystore", ElementKind>;
export type ArrayLength = Shape<"arraylength">;
/** The result is the same value before and after its constructor has run. */
export type New = Shape<"new", string>;
/** The operand is the array's descriptor. `args`: one length for each dimension that is created. */
export type NewArray = Shape<"newarray", string>;
/** Only checks, and has no result: a cast does not give an object a second name. */
export type Cast = Shape<"cast", string>;
export type InstanceOf = Shape<"instanceof", string>;
/** `args`: the receiver, if there is one, then the arguments. */
export type Invoke = Shape<"invoke", CallRef>;
export type InvokeDynamic = Shape<"invokedynamic", DynamicRef>;
export type MonitorEnter = Shape<"monitorenter">;
export type MonitorExit = Shape<"monitorexit">;
/** The exception that a handler receives. It starts, after any phis, each block that exceptions lead to. */
export type Caught = Shape<"caught">;
/** `args`: one value for each of the block's predecessors, in their order. */
export type Phi = Shape<"phi">;
/** Compares two values, or one with zero or null. Goes to successor 0 if the condition holds, else to successor 1. */
export type If = Shape<"if", Condition>;
/** The operand holds the keys. Successor i is taken for key i, and the last one by default. */
export type Switch = Shape<"switch", readonly number[]>;
export type Return = Shape<"return">;
export type Throw = Shape<"throw">;

export type Instruction =
  | Const
  | LoadConstant
  | Binary
  | Negate
  | Convert
  | Compare
  | GetField
  | PutField
  | GetStatic
  | PutStatic
  | ArrayLoad
  | ArrayStore
  | ArrayLength
  | New
  | NewArray
  | Cast
  | InstanceOf
  | Invoke
  | InvokeDynamic
  | MonitorEnter
  | MonitorExit
  | Caught
  | Phi
  | If
  | Switch
  | Return
  | Throw;

export interface Handler {
  /** Absent for a handler that catches everything. */
  readonly type: string | undefined;
  readonly block: Block;
}

/**
 * A block that does not end in `if`, `switch`, `return` or `throw` goes on to its one successor, and may be empty.
 * An instruction that can throw inside a `try` ends its block. One outside any `try` leaves the method from where it is.
 */
export interface Block {
  /** Its position in `Body.blocks`. */
  readonly id: number;
  /** Phis come first. */
  readonly instructions: readonly Instruction[];
  /** Where control goes normally. A block is listed once for each edge to it. */
  readonly successors: readonly Block[];
  /** Where control goes if the last instruction throws, in the order of trial. Its result is not defined there. */
  readonly handlers: readonly Handler[];
  /** Each block with an edge to this one, once. The edges into a block are all normal or all exceptional. */
  readonly predecessors: readonly Block[];
  /** The `blocks` of its body. */
  readonly all: readonly Block[];
}

/** A method's code in SSA form. */
export interface Body {
  /** The reachable blocks in reverse postorder. The first is the entry, and has no predecessors. */
  readonly blocks: readonly Block[];
  /** The instructions of all blocks, in the blocks' order. */
  readonly instructions: readonly Instruction[];
  /** Counts `this`. */
  readonly parameterCount: number;
  /** By value. */
  readonly kinds: readonly ValueKind[];
  /** By value; undefined for parameters. */
  readonly definitions: readonly (Instruction | undefined)[];
  /** The name of a local variable or parameter that holds the value, if the class file has one. */
  nameOf(value: Value): string | undefined;
}
