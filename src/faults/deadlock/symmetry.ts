import type { Analysis } from "../../analysis/analysis.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Body, Instruction, Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

/** Two objects that are got in the same way, from values that could as well have been the other way round. */
export type Swap =
  | { readonly by: "parameters"; readonly first: Value; readonly second: Value }
  | { readonly by: "chance" }
  /** The second is in a field of the first, and the program makes two objects point at each other through it. */
  | { readonly by: "peers" }
  /** Neighbours in an array whose ends meet, as the dining philosophers' forks are. */
  | { readonly by: "ring"; readonly isForward: boolean };

export type ParameterSwap = Extract<Swap, { by: "parameters" }>;

const MAX_EXPRESSION_DEPTH = 8;
const MAX_SLICE = 64;
const MAX_TESTS = 16;

/** Tells whether two locks of one kind can change places. */
export class Symmetry {
  constructor(private readonly analysis: Analysis) {}

  swapOf(method: Method, first: Value, second: Value): Swap | undefined {
    const body = this.analysis.program.body(method)!;
    const swaps: Swap[] = [];
    const match = (a: Value, b: Value, depth: number): boolean => {
      if (a === b) return true;
      const [x, y] = [body.definitions[a], body.definitions[b]];
      if (x === undefined && y === undefined)
        return this.areOfOneType(method, a, b) && swaps.push({ by: "parameters", first: a, second: b }) > 0;
      const isForward = isSuccessorInRing(body, a, y);
      if (isForward || isSuccessorInRing(body, b, x)) return swaps.push({ by: "ring", isForward }) > 0;
      if (x === undefined || y === undefined || depth === 0 || !isSameOperation(x, y)) return false;
      if (x.op === "invoke" && /Random$/.test(x.operand.method.owner)) return swaps.push({ by: "chance" }) > 0;
      return x.args.every((arg, index) => match(arg, y.args[index], depth - 1));
    };
    return match(first, second, MAX_EXPRESSION_DEPTH) ? swaps.at(0) : undefined;
  }

  private areOfOneType({ parameterTypes }: Method, first: Value, second: Value): boolean {
    const [a, b] = [first, second].map((index) => parameterTypes[index].replace(/^L(.*);$/, "$1"));
    return a === b || this.analysis.program.hierarchy.areRelated(a, b);
  }

  /** A test that involves both objects, other than for being the same, decides whether the site runs. */
  isOrderedByKey({ method, instruction }: Site, first: Value, second: Value): boolean {
    const body = this.analysis.program.body(method)!;
    const [a, b] = [sliceOf(body, [first]), sliceOf(body, [second])];
    const involves = (test: Set<Value>, own: Set<Value>, other: Set<Value>): boolean =>
      [...own].some((value) => test.has(value) && !other.has(value));
    return testsBefore(body, instruction.block).some((test) => {
      const slice = isIdentityTest(body, test) ? new Set<Value>() : sliceOf(body, test.args);
      return involves(slice, a, b) && involves(slice, b, a);
    });
  }

  /** Some method sets `a.link` to `b` and `b.link` to `a`, itself or through a setter. */
  readonly isMutual = memo((link: Field): boolean => {
    const { program, values } = this.analysis;
    const links = values.storesTo(link).flatMap(({ method, object, value }) => {
      const isSetter = Math.max(object, value) < program.body(method)!.parameterCount;
      const calls = isSetter ? program.callsOf(method).filter(({ instruction }) => instruction.op === "invoke") : [];
      return [
        { method, object, value },
        ...calls.map(({ method, instruction: { args } }) => ({ method, object: args[object], value: args[value] })),
      ];
    });
    return groupBy(links, ({ method }) => method).some((inOneMethod) => {
      const pairs = new Set(inOneMethod.map(({ object, value }) => `${object} ${value}`));
      return inOneMethod.some(({ object, value }) => object !== value && pairs.has(`${value} ${object}`));
    });
  });

  /** The method links one object to the other, so they are parent and child, and no caller would swap them. */
  areLinked(method: Method, first: Value, second: Value): boolean {
    return [first, second].some((value) => this.analysis.fates.of(method, value).some(({ kind }) => kind === "stored"));
  }
}

function isSameOperation(a: Instruction, b: Instruction): boolean {
  if (a.op !== b.op || a.args.length !== b.args.length) return false;
  if (a.op === "invoke" && b.op === "invoke")
    return a.operand.method.name === b.operand.method.name && a.args.length > 0;
  if ((a.op === "getfield" || a.op === "getstatic") && b.op === a.op) return a.operand.name === b.operand.name;
  if (a.op === "const" && b.op === "const") return a.operand.value === b.operand.value;
  return ["arrayload", "arraylength", "binary", "convert"].includes(a.op) && a.operand === b.operand;
}

/** `(index + 1) % length`. */
function isSuccessorInRing(body: Body, index: Value, next: Instruction | undefined): boolean {
  const sum = next?.op === "binary" && next.operand === "rem" ? body.definitions[next.args[0]] : undefined;
  return sum?.op === "binary" && sum.operand === "add" && sum.args.includes(index);
}

function sliceOf(body: Body, roots: readonly Value[]): Set<Value> {
  const slice = new Set(roots);
  for (const value of slice) {
    const definition = body.definitions[value];
    if (slice.size >= MAX_SLICE) break;
    for (const arg of definition?.args ?? []) slice.add(arg);
    // A boolean that is computed by a comparison is a choice between constants.
    if (definition?.op === "phi")
      for (const arg of testsBefore(body, definition.block, 1).at(0)?.args ?? []) slice.add(arg);
  }
  return slice;
}

function testsBefore(body: Body, start: Block, limit = MAX_TESTS): Instruction[] {
  const dominators = dominatorsOf(body);
  const tests: Instruction[] = [];
  let block = dominators.immediate(start);
  for (
    let left = 8 * MAX_TESTS;
    block && left > 0 && tests.length < limit;
    left--, block = dominators.immediate(block)
  ) {
    const last = block.instructions.at(-1);
    if (last?.op === "if" || last?.op === "switch") tests.push(last);
  }
  return tests;
}

function isIdentityTest(body: Body, test: Instruction): boolean {
  if (test.op !== "if" || (test.operand !== "eq" && test.operand !== "ne")) return false;
  const tested = body.definitions[test.args[0]];
  return (
    test.args.length === 2 ||
    tested?.op === "compare" ||
    (tested?.op === "invoke" && /^(?:equals|areEqual)/.test(tested.operand.method.name))
  );
}
