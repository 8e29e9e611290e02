import { NO_VALUE } from "../../src/ir/instruction.js";

/** A Java exception in flight. An object is only the name of its class here. */
class Thrown {
  constructor(readonly object: { type: string }) {}
}

function raise(name: string): never {
  throw new Thrown({ type: `java/lang/${name}` });
}

const BINARY = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0n ? raise("ArithmeticException") : a / b),
  rem: (a, b) => (b === 0n ? raise("ArithmeticException") : a % b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b, bits) => a << (b & BigInt(bits - 1)),
  shr: (a, b, bits) => a >> (b & BigInt(bits - 1)),
  ushr: (a, b, bits) => BigInt.asUintN(bits, a) >> (b & BigInt(bits - 1)),
};
const CONDITIONS = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  ge: (a, b) => a >= b,
  gt: (a, b) => a > b,
  le: (a, b) => a <= b,
};
const BITS = { byte: 8, short: 16, char: 16, int: 32, long: 64 };

/** Integers of every size are bigints, and floats and doubles are numbers. */
function convert(value, to: string) {
  if (to === "float") return Math.fround(Number(value));
  if (to === "double") return Number(value);
  if (typeof value === "bigint") return to === "char" ? BigInt.asUintN(16, value) : BigInt.asIntN(BITS[to], value);
  const limit = 2 ** (BITS[to] - 1);
  if (Number.isNaN(value)) return 0n;
  return value >= limit ? BigInt(limit) - 1n : BigInt(Math.trunc(Math.max(value, -limit)));
}

function checkIndex(array, index: bigint) {
  return index < 0n || index >= array.length ? raise("ArrayIndexOutOfBoundsException") : Number(index);
}

function execute({ op, operand }, kind: string, [a, b, c]) {
  switch (op) {
    case "const":
      return kind === "int" ? BigInt(operand.value) : operand.value;
    case "binary":
      return convert(BINARY[operand](a, b, BITS[kind]), kind);
    case "negate":
      return convert(-a, kind);
    case "convert":
      return convert(a, operand);
    case "compare":
      return BigInt(a < b ? -1 : a > b ? 1 : a === b ? 0 : operand);
    case "newarray":
      return Array.from({ length: Number(a) }, () => convert(0n, { I: "int", J: "long" }[operand[1]]));
    case "arrayload":
      return a[checkIndex(a, b)];
    case "arraystore":
      return (a[checkIndex(a, b)] = c);
    case "new":
      return { type: operand };
    case "throw":
      throw new Thrown(a);
    default:
      if (op === "invoke" && operand.method.name === "<init>") return undefined;
      throw new Error(`cannot evaluate ${op}`);
  }
}

const catches = (type, thrown) => [undefined, "java/lang/RuntimeException", thrown.type].includes(type);

/** Runs arithmetic, arrays and unchecked exceptions. Gives the result, or the name of the exception's class. */
export function evaluate(body, ...parameters) {
  const values = [...parameters];
  let block = body.blocks[0];
  let exception;
  for (let steps = 0; steps < 1_000_000; steps++) {
    let next = block.successors[0];
    for (const instruction of block.instructions) {
      const { op, operand, result } = instruction;
      const args = instruction.args.map((arg) => values[arg]);
      if (op === "return") return args[0];
      if (op === "if") next = block.successors[CONDITIONS[operand](args[0], args.length > 1 ? args[1] : 0n) ? 0 : 1];
      else if (op === "switch") next = block.successors.at(operand.indexOf(Number(args[0])));
      else if (op === "caught") values[result] = exception;
      else if (op !== "phi") {
        try {
          const value = execute(instruction, body.kinds[result], args);
          if (result !== NO_VALUE) values[result] = value;
        } catch (error) {
          if (!(error instanceof Thrown)) throw error;
          exception = error.object;
          next = block.handlers.find(({ type }) => catches(type, exception))?.block;
          if (next === undefined) return exception.type;
          break;
        }
      }
    }
    const phis = next.instructions.filter(({ op }) => op === "phi");
    const incoming = phis.map(({ args }) => values[args[next.predecessors.indexOf(block)]]);
    phis.forEach(({ result }, index) => (values[result] = incoming[index]));
    block = next;
  }
  throw new Error("the method does not end");
}
