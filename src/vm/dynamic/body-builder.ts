import type { Constant, MemberRef } from "../../classfile/constant-pool.js";
import { javaTypeOf, parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import {
  type Block,
  type Body,
  type CallRef,
  type Instruction,
  NO_VALUE,
  type Value,
  type ValueKind,
} from "../../ir/instruction.js";
import { kindOfConstant, kindOfResult, kindOfType } from "../../ir/kinds.js";
import { primitiveOf, WRAPPERS } from "../natives/boxes.js";

export const OBJECT = "Ljava/lang/Object;";

/** Writes the SSA of a method that runs straight through. Its parameters are the values from 0 up. */
export class BodyBuilder {
  private readonly kinds: ValueKind[];
  private readonly definitions: (Instruction | undefined)[];
  private readonly instructions: Instruction[] = [];
  private readonly block: Block = {
    id: 0,
    instructions: this.instructions,
    successors: [],
    handlers: [],
    predecessors: [],
  };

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
    if (kind !== undefined) this.definitions.push(instruction);
    return result;
  }

  constant(constant: Constant): Value {
    return this.add(constant.kind === "class" ? "load-constant" : "const", kindOfConstant(constant), [], constant);
  }

  call(dispatch: CallRef["dispatch"], method: MemberRef, args: readonly Value[]): Value {
    return this.add("invoke", kindOfResult(parseMethodType(method.descriptor).returns), args, { dispatch, method });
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
    if (from.length === 1) {
      const boxed = `L${WRAPPERS[from]};`;
      return this.convert(
        this.call("static", { owner: WRAPPERS[from], name: "valueOf", descriptor: `(${from})${boxed}` }, [value]),
        boxed,
        to,
      );
    }
    if (to.length === 1) return this.unbox(value, from, to);
    if (to !== OBJECT) this.add("cast", undefined, [value], typeNameOf(to));
    return value;
  }

  /** Ends the method, which returns `value` unless its type is `V`. */
  finish(value: Value, type: string): Body {
    this.add("return", undefined, type === "V" ? [] : [value]);
    const { block, instructions, kinds, definitions } = this;
    return {
      blocks: [block],
      instructions,
      parameterCount: this.parameters.length,
      kinds,
      definitions,
      nameOf: () => undefined,
    };
  }

  private unbox(value: Value, from: string, to: string): Value {
    const exact = primitiveOf(typeNameOf(from));
    if (exact !== undefined) {
      const method = { owner: WRAPPERS[exact], name: `${javaTypeOf(exact, String)}Value`, descriptor: `()${exact}` };
      return this.convert(this.call("virtual", method, [value]), exact, to);
    }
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
