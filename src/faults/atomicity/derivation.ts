import type { Analysis } from "../../analysis/analysis.js";
import { constructorCall } from "../../analysis/field-values.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import type { Dependence } from "./dependences.js";
import type { ValueFlow } from "./flow.js";
import type { Step } from "./steps.js";

const COMBINES =
  /^(?:add\w*|subtract\w*|multiply\w*|plus\w*|minus\w*|concat|append|max|min|sum|with\w*|next\w*|increment\w*|merge)$/;
const MAX_VALUES_SEARCHED = 32;

/** What is stored is the old value with something added or taken away, and not that value put back or converted. */
export function isMadeFrom(
  analysis: Analysis,
  { flow, source, sink }: Pick<Dependence, "flow" | "source" | "sink">,
): boolean {
  const { body } = flow;
  if (source.operation.part === "contents" && source.inputs.length > 0 && !haveOneKey(analysis, source, sink))
    return false;
  const read = source.instruction.result;
  const isChanged = new Map(sink.inputs.slice(-1).map((stored) => [stored, false]));
  for (const [value, wasChanged] of isChanged) {
    const definition = body.definitions[value];
    const made = definition?.op === "new" ? constructorCall(body, value) : definition;
    if (value === read || made === undefined || made.op === "arrayload" || isChanged.size > MAX_VALUES_SEARCHED)
      continue;
    const isCopy =
      definition?.op === "new" || (made.op === "invoke" && /^(?:clone|copyOf\w*)$/.test(made.operand.method.name));
    const isEdited =
      isCopy &&
      ((made.args.length > (definition?.op === "new" ? 2 : 1) && made.args.includes(read)) ||
        analysis.contents.accessesThrough(sink.method, value).some(({ isWrite }) => isWrite));
    const isSum =
      made.op === "binary" ||
      made.op === "negate" ||
      made.op === "invokedynamic" ||
      (made.op === "invoke" && COMBINES.test(made.operand.method.name));
    for (const arg of made.args) if (!isChanged.get(arg)) isChanged.set(arg, wasChanged || isEdited || isSum);
    if (body.kinds[read] === "int" && choiceBehind(flow, made)?.every((arg) => arg === read)) isChanged.set(read, true);
    // A copy that is filled from the old array has the old length in its own.
    if (made.op === "newarray") for (const arg of made.args) isChanged.set(arg, true);
  }
  return isChanged.get(read) === true;
}

export function haveOneKey(analysis: Analysis, source: Step, sink: Step): boolean {
  const { aliases, program } = analysis;
  const body = program.body(source.method)!;
  const areSame = (a: Value | undefined, b: Value | undefined, depth: number): boolean => {
    if (a === undefined || b === undefined) return false;
    if (a === b || aliases.pathOf(source.method, a) === aliases.pathOf(source.method, b)) return true;
    const [x, y] = [body.definitions[a], body.definitions[b]];
    if (x?.op === "const" && y?.op === "const") return x.operand.value === y.operand.value;
    const isSameCall = x?.op === "invoke" && y?.op === "invoke" && x.operand.method.name === y.operand.method.name;
    return depth > 0 && isSameCall && x.args.every((arg, index) => areSame(arg, y.args.at(index), depth - 1));
  };
  return areSame(source.inputs.at(0), sink.inputs.at(0), 2);
}

/** The test is of the value itself, and not of something far downstream of it. */
export function decides(flow: ValueFlow, test: Instruction, { instruction: { result } }: Step): boolean {
  const { body } = flow;
  const isNear = (value: Value, depth: number): boolean => {
    const definition = body.definitions[value];
    if (value === result || depth === 0 || definition === undefined) return value === result;
    const isConversion =
      definition.op === "invoke" && /^(?:\w+Value|equals|compareTo)$/.test(definition.operand.method.name);
    const inputs = choiceBehind(flow, definition) ?? definition.args;
    return (
      (isConversion || ["compare", "binary", "convert", "phi"].includes(definition.op)) &&
      inputs.some((arg) => isNear(arg, depth - 1))
    );
  };
  return test.args.some((arg) => isNear(arg, 4));
}

/** In `left -= amount`, an older read that went into `amount` is not the value that is written back. */
export function addsToLaterRead({ flow, source, sink }: Dependence): boolean {
  const sum = flow.body.definitions[sink.inputs.at(-1)!];
  return (
    sum?.op === "binary" &&
    sink.operation.shield === "volatile" &&
    flow.steps.some((read) => read !== source && read.place === sink.place && read.instruction.result === sum.args[0])
  );
}

/** For a boolean that a comparison makes, as in `a > b` or `!a`: the values that are compared. */
function choiceBehind(flow: ValueFlow, phi: Instruction): Value[] | undefined {
  if (phi.op !== "phi" || !phi.args.every((arg) => flow.body.definitions[arg]?.op === "const")) return undefined;
  return phi.block.predecessors.flatMap((from) => flow.testsOf(from).at(0)?.args ?? []);
}
