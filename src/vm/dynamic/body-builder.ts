import type { Constant, MemberRef } from "../../classfile/constant-pool.js";
import { parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import {
  type Block,
  type Body,
  type CallRef,
  type Condition,
  type Instruction,
  NO_VALUE,
  type Value,
  type ValueKind,
} from "../../ir/instruction.js";
import { kindOfConstant, kindOfResult, kindOfType } from "../../ir/kinds.js";
import type { JMethod } from "../classes/runtime-class.js";
import { boxing, primitiveOf, unboxing, WRAPPERS } from "../natives/boxes.js";

export const OBJECT = "Ljava/lang/Object;";

interface OpenBlock extends Block {
  readonly instructions: Instruction[];
  readonly successors: Block[];
}

/** Writes the SSA of a method that runs straight through, or returns early. Its parameters are the values from 0 up. */
export class BodyBuilder {
  private readonly kinds: ValueKind[];
  private readonly definitions: (Instruction | undefined)[];
  private readonly instructions: Instruction[] = [];
  private readonly blocks: OpenBlock[] = [];
  private block = this.open([]);

  /** With `this`, as descriptors. */
  constructor(private readonly parameters: readonly string[]) {
    this.kinds = parameters.map(kindOfType);
    this.definitions = parameters.map(() => undefined);
  }

  add(
    op: Instruction["op"],
    kind: ValueKind | undefined,
    args: readonly Value[],
    operand?: Instruction["operand"],
  ): Value {
    const result = kind === undefined ? NO_VALUE : this.kinds.push(kind) - 1;
    const instruction = {
      op,
      id: this.instructions.length,
      block: this.block,
      result,
      args,
      operand,
      pc: 0,
      line: 0,
    } as Instruction;
    this.instructions.push(instruction);
    this.block.instructions.push(instruction);
    if (kind !== undefined) this.definitions.push(instruction);
    return result;
  }

  constant(constant: Constant): Value {
    return this.add(
      constant.kind === "class" || constant.kind === "methodType" ? "load-constant" : "const",
      kindOfConstant(constant),
      [],
      constant,
    );
  }

  call(dispatch: CallRef["dispatch"], method: MemberRef, args: readonly Value[]): Value {
    return this.add("invoke", kindOfResult(parseMethodType(method.descriptor).returns), args, { dispatch, method });
  }

  callStatic({ owner, name, descriptor }: JMethod, args: readonly Value[]): Value {
    return this.call("static", { owner: owner.name, name, descriptor }, args);
  }

  getField(object: Value, field: MemberRef): Value {
    return this.add("getfield", kindOfType(field.descriptor), [object], field);
  }

  /** Casts, boxes, unboxes or widens, as `MethodHandle.asType` does. The types are descriptors or `V`. */
  convert(value: Value, from: string, to: string): Value {
    if (from === to || to === "V") return value;
    if (from === "V") return this.constant(zeroOf(to));
    if (from.length === 1 && to.length === 1) {
      return kindOfType(from) === kindOfType(to) ? value : this.add("convert", kindOfType(to), [value], kindOfType(to));
    }
    if (from.length === 1) return this.convert(this.call("static", boxing(from), [value]), `L${WRAPPERS[from]};`, to);
    if (to.length === 1) return this.unbox(value, from, to);
    if (to !== OBJECT) this.add("cast", undefined, [value], typeNameOf(to));
    return value;
  }

  /** If the condition holds, the method returns the value that `write` adds, which may be `NO_VALUE`. */
  returnIf(condition: Condition, operands: readonly Value[], write: () => Value): void {
    const { block } = this;
    this.add("if", undefined, operands, condition);
    this.block = this.open([block]);
    const value = write();
    this.add("return", undefined, value === NO_VALUE ? [] : [value]);
    this.block = this.open([block]);
  }

  /** Ends the method, which returns `value` unless its type is `V`. */
  finish(value: Value, type: string): Body {
    this.add("return", undefined, type === "V" ? [] : [value]);
    const { blocks, instructions, kinds, definitions } = this;
    return {
      blocks,
      instructions,
      parameterCount: this.parameters.length,
      kinds,
      definitions,
      nameOf: () => undefined,
    };
  }

  private open(predecessors: readonly OpenBlock[]): OpenBlock {
    const all = this.blocks;
    const block = { id: all.length, instructions: [], successors: [], handlers: [], predecessors, all };
    for (const { successors } of predecessors) successors.push(block);
    this.blocks.push(block);
    return block;
  }

  private unbox(value: Value, from: string, to: string): Value {
    const exact = primitiveOf(typeNameOf(from));
    if (exact !== undefined) return this.convert(this.call("virtual", unboxing(exact), [value]), exact, to);
    const name = `unbox${WRAPPERS[to].slice("java/lang/".length)}`;
    const isCast = this.constant({ kind: "int", value: 0 });
    return this.call("static", { owner: "sun/invoke/util/ValueConversions", name, descriptor: `(${OBJECT}Z)${to}` }, [
      value,
      isCast,
    ]);
  }
}

function zeroOf(type: string): Constant {
  const kind = kindOfType(type);
  return kind === "ref" ? { kind: "null", value: null } : kind === "long" ? { kind, value: 0n } : { kind, value: 0 };
}
