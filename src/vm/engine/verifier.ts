import { dotted } from "../../classfile/class-names.js";
import { isReference, javaTypeOf, parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import { FormatError } from "../../classfile/format-error.js";
import type { Block, Body, ElementKind, Instruction, Value } from "../../ir/instruction.js";
import { isTrusted } from "../classes/access.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { Vm } from "../vm.js";
import { Interruption } from "./interruptions.js";

const OBJECT = "java/lang/Object";
const THROWABLE = "java/lang/Throwable";
const ANY_ARRAY = "[";
/** The instructions for bytes serve booleans too. */
const BYTES = "[B or [Z";
const ARRAYS: Readonly<Record<ElementKind, string>> = {
  byte: BYTES,
  char: "[C",
  short: "[S",
  int: "[I",
  long: "[J",
  float: "[F",
  double: "[D",
  ref: `[L${OBJECT};`,
};
const CONSTANTS: Readonly<Record<string, string>> = { string: "java/lang/String", class: "java/lang/Class" };
const MAX_DIMENSIONS = 255;
const MAX_DEMANDS = 2_000_000;

/** The value must be of the type in the block, before the instruction with this id. */
interface Demand {
  readonly value: Value;
  readonly type: string;
  readonly block: Block;
  readonly before: number;
}

/**
 * Checks the classes of references, which building the SSA does not (JVMS 4.10). From each use it goes back along
 * every path, until a cast or a definition shows the class. As in Java, anything passes for an interface.
 * @throws FormatError
 */
export function verified(vm: Vm, method: JMethod, body: Body): Body {
  if (!isTrusted(method.owner)) new Verifier(vm, method, body).run();
  return body;
}

class Verifier {
  private readonly casts = new Map<Value, Instruction[]>();
  private readonly seen = new Set<string>();
  private readonly parameters: readonly string[];

  constructor(
    private readonly vm: Vm,
    private readonly method: JMethod,
    private readonly body: Body,
  ) {
    this.parameters = [...(method.isStatic ? [] : [method.owner.name]), ...method.type.parameters.map(nameOf)];
    for (const cast of body.instructions) {
      if (cast.op !== "cast") continue;
      const known = this.casts.get(cast.args[0]);
      if (known === undefined) this.casts.set(cast.args[0], [cast]);
      else known.push(cast);
    }
  }

  run(): void {
    for (const use of this.body.instructions) {
      this.typesTakenBy(use).forEach((type, index) => {
        const value = use.args[index];
        if (type === OBJECT || this.body.kinds[value] !== "ref") return;
        const open: Demand[] = [{ value, type, block: use.block, before: use.id }];
        for (let demand = open.pop(); demand !== undefined; demand = open.pop()) this.meet(demand, use, open);
      });
    }
  }

  private meet({ value, type, block, before }: Demand, use: Instruction, open: Demand[]): void {
    const definition = this.body.definitions[value];
    const declared = definition === undefined ? [this.parameters[value]] : this.typesGivenBy(definition);
    const misfit = declared?.find((actual) => !this.fits(actual, type));
    if (declared !== undefined && misfit === undefined) return;
    const proves = (cast: Instruction): boolean =>
      cast.block === block && cast.id < before && this.fits(cast.operand as string, type);
    if (this.casts.get(value)?.some(proves)) return;
    const ask = (demand: Demand): void => {
      const key = `${demand.value} ${demand.before} ${demand.block.id} ${demand.type}`;
      if (this.seen.size > MAX_DEMANDS) throw new FormatError("it is too tangled to verify");
      if (this.seen.size < this.seen.add(key).size) open.push(demand);
    };
    const isDefinedHere = block === (definition?.block ?? this.body.blocks[0]);
    if (misfit !== undefined && (isDefinedHere || !this.casts.has(value)))
      throw new FormatError(`at offset ${use.pc} it uses ${spellType(misfit)} as ${spellType(type)}`);
    if (definition?.op === "arrayload" && (isDefinedHere || !this.casts.has(value))) {
      // Only null can be indexed for ever.
      if (type.lastIndexOf("[") >= MAX_DIMENSIONS || this.fits(OBJECT, type)) return;
      const array = type[0] === "[" ? `[${type}` : `[L${type};`;
      return ask({ value: definition.args[0], type: array, block: definition.block, before: definition.id });
    }
    const start = definition === undefined || this.casts.has(value) ? block : definition.block;
    start.predecessors.forEach((from, index) => {
      // If a cast throws, it proves nothing.
      const end = from.successors.includes(start) ? Infinity : (from.instructions.at(-1)?.id ?? 0);
      ask({ value: start === definition?.block ? definition.args[index] : value, type, block: from, before: end });
    });
  }

  /** By argument, as far as they matter. */
  private typesTakenBy({ op, operand, args }: Instruction): string[] {
    const parametersOf = (descriptor: string): string[] => parseMethodType(descriptor).parameters.map(nameOf);
    switch (op) {
      case "getfield":
        return [operand.owner];
      case "putfield":
        return [operand.owner, nameOf(operand.descriptor)];
      case "putstatic":
        return [nameOf(operand.descriptor)];
      case "arrayload":
      case "arraystore":
        return [ARRAYS[operand]];
      case "arraylength":
        return [ANY_ARRAY];
      case "invoke": {
        const { dispatch, method } = operand;
        const receiver = dispatch === "special" && method.name !== "<init>" ? this.method.owner.name : method.owner;
        return [...(dispatch === "static" ? [] : [receiver]), ...parametersOf(method.descriptor)];
      }
      case "invokedynamic":
        return parametersOf(operand.descriptor);
      case "return":
        return args.length === 0 ? [] : [nameOf(this.method.type.returns)];
      case "throw":
        return [THROWABLE];
      default:
        return [];
    }
  }

  /** The value is of one of these. Undefined if that depends on other values. */
  private typesGivenBy({ op, operand, block }: Instruction): string[] | undefined {
    switch (op) {
      case "const":
      case "load-constant":
        if (operand.kind === "dynamic") return [nameOf(operand.value.descriptor)];
        return operand.kind in CONSTANTS ? [CONSTANTS[operand.kind]] : [];
      case "getfield":
      case "getstatic":
        return [nameOf(operand.descriptor)];
      case "new":
      case "newarray":
        return [operand];
      case "invoke":
        return [nameOf(parseMethodType(operand.method.descriptor).returns)];
      case "invokedynamic":
        return [nameOf(parseMethodType(operand.descriptor).returns)];
      case "caught": {
        const handlers = block.predecessors.flatMap((from) => from.handlers.filter((one) => one.block === block));
        return [...new Set(handlers.map(({ type }) => type ?? THROWABLE))];
      }
      default:
        return undefined;
    }
  }

  private fits(actual: string, wanted: string): boolean {
    if (actual === wanted || wanted === OBJECT) return true;
    if (wanted === ANY_ARRAY) return actual[0] === "[";
    if (wanted === BYTES) return actual === "[B" || actual === "[Z";
    if (wanted[0] === "[") {
      const [element, other] = [actual.slice(1), wanted.slice(1)];
      const isOfReferences = isReference(element) && (other[0] === "[" || other[0] === "L");
      return (
        actual[0] === "[" && isOfReferences && this.fits(nameOf(element), other[0] === "[" ? other : nameOf(other))
      );
    }
    const supertype = this.find(wanted);
    if (supertype === undefined || supertype.isInterface) return true;
    return actual[0] !== "[" && (this.find(actual)?.ancestors.some(({ name }) => name === wanted) ?? true);
  }

  /** It calls no loader. A class that it does not find gets the benefit of the doubt. */
  private find(name: string): JClass | undefined {
    const { owner } = this.method;
    if (name === owner.name) return owner;
    try {
      if (owner.origin.kind === "defined" && !name.startsWith("java/"))
        return this.vm.classes.findLoaded(name, owner.origin.loader);
      return this.vm.classes.findBuiltIn(name);
    } catch (error) {
      if (error instanceof Interruption) return undefined;
      throw error;
    }
  }
}

/** A class's name, or the descriptor of anything else. */
function nameOf(descriptor: string): string {
  return descriptor[0] === "L" ? typeNameOf(descriptor) : descriptor;
}

function spellType(type: string): string {
  if (type.endsWith(ANY_ARRAY)) return "an array";
  const descriptor = type[0] === "[" ? type.replace(BYTES, "[B") : `L${type};`;
  return javaTypeOf(descriptor, dotted);
}
