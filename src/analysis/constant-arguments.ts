import { targetsOf } from "../ir/edges.js";
import type { Block, Body, Instruction, Value } from "../ir/instruction.js";
import type { Field, Method } from "../program/declarations.js";
import { memo } from "../program/memo.js";
import type { Program } from "../program/program.js";

/** A number or boolean, null, or an enum constant by its field. */
export type Known = number | null | Field;
/** By parameter. */
export type KnownArguments = readonly (Known | undefined)[];

/** The calls of one method that start with the same arguments. */
interface CallTree {
  readonly next: (argument: KnownArguments[number]) => CallTree;
  readonly reached: () => ReadonlySet<Block>;
}

const ENUM = "java/lang/Enum";

/** Finds the branches that a flag or an enum constant among a call's arguments rules out. */
export class ConstantArguments {
  constructor(private readonly program: Program) {}

  /** What is known of `values` in a method that is called with `given`. Undefined if nothing is. */
  among(method: Method, values: readonly Value[], given: KnownArguments = []): KnownArguments | undefined {
    const body = this.program.body(method)!;
    const known = values.map((value) => this.valueOf(body, value, given));
    return known.some((each) => each !== undefined) ? known : undefined;
  }

  canRun(method: Method, instruction: Instruction, given: KnownArguments): boolean {
    return given
      .reduce((node, each) => node.next(each), this.calls(method))
      .reached()
      .has(instruction.block);
  }

  private readonly calls = memo((method: Method) => this.callWith(method, []));

  private callWith(method: Method, given: KnownArguments): CallTree {
    return {
      next: memo((argument) => this.callWith(method, [...given, argument])),
      reached: memo<void, ReadonlySet<Block>>(() => this.reach(this.program.body(method)!, given)),
    };
  }

  private reach(body: Body, given: KnownArguments): Set<Block> {
    const blocks = new Set([body.blocks[0]]);
    for (const block of blocks) {
      const last = block.instructions.at(-1);
      const taken = last && this.successorOf(body, last, given);
      for (const target of taken === undefined ? targetsOf(block) : [block.successors[taken]]) blocks.add(target);
    }
    return blocks;
  }

  private successorOf(body: Body, branch: Instruction, given: KnownArguments): number | undefined {
    if (branch.op !== "if" && branch.op !== "switch") return undefined;
    const left = this.valueOf(body, branch.args[0], given);
    if (left === undefined) return undefined;
    if (branch.op === "switch") {
      const index = branch.operand.findIndex((key) => key === left);
      return index < 0 ? branch.operand.length : index;
    }
    const zero = body.kinds[branch.args[0]] === "ref" ? null : 0;
    const right = branch.args.length === 1 ? zero : this.valueOf(body, branch.args[1], given);
    if (right === undefined || (branch.operand !== "eq" && branch.operand !== "ne")) return undefined;
    return (left === right) === (branch.operand === "eq") ? 0 : 1;
  }

  private valueOf(body: Body, value: Value, given: KnownArguments): Known | undefined {
    const definition = body.definitions[value];
    if (definition === undefined) return given[value];
    if (definition.op === "const") {
      const { kind, value: constant } = definition.operand;
      return kind === "null" ? null : kind === "int" ? constant : undefined;
    }
    if (definition.op === "getstatic") {
      const field = this.program.fieldOf(definition);
      const isConstant = field?.isFinal && field.type === field.owner.name && field.owner.file.superName === ENUM;
      return isConstant ? field : undefined;
    }
    const constant = this.constantBehind(body, definition.op === "arrayload" ? definition.args[1] : value, given);
    if (constant === undefined) return undefined;
    if (definition.op !== "arrayload") return constant.owner.fields.indexOf(constant);
    const load = body.definitions[definition.args[0]];
    const table = load && this.program.fieldOf(load);
    return table?.isCompilerMade ? (this.switchTable(table).get(constant) ?? 0) : undefined;
  }

  /** The enum constant whose `ordinal()` the value is. */
  private constantBehind(body: Body, ordinal: Value, given: KnownArguments): Field | undefined {
    const call = body.definitions[ordinal];
    if (call?.op !== "invoke" || call.operand.method.name !== "ordinal" || call.args.length !== 1) return undefined;
    const isSimple = body.definitions[call.args[0]]?.op !== "invoke";
    const constant = isSimple ? this.valueOf(body, call.args[0], given) : undefined;
    return typeof constant === "object" && constant !== null ? constant : undefined;
  }

  /** A compiler switches on an enum through an array, which a static initialiser fills with a key for each ordinal. */
  private readonly switchTable = memo((table: Field): ReadonlyMap<Field, number> => {
    const keys = new Map<Field, number>();
    for (const initialiser of table.owner.methodsNamed("<clinit>")) {
      const body = this.program.body(initialiser);
      for (const { op, args } of body?.instructions ?? []) {
        const array = op === "arraystore" ? body!.definitions[args[0]] : undefined;
        if (array === undefined || (array.op !== "newarray" && this.program.fieldOf(array) !== table)) continue;
        const [constant, key] = [this.constantBehind(body!, args[1], []), body!.definitions[args[2]]];
        if (constant && key?.op === "const" && key.operand.kind === "int") keys.set(constant, key.operand.value);
      }
    }
    return keys;
  });
}
