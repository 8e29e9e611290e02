import { ACC_STATIC } from "../classfile/access-flags.js";
import type { ClassFile, Member } from "../classfile/class-file.js";
import { type Code, readCode } from "../classfile/code.js";
import { parseMethodType } from "../classfile/descriptor.js";
import { FormatError } from "../classfile/format-error.js";
import { Aliases } from "./aliases.js";
import { assemble, renumber } from "./assemble.js";
import { Budget } from "./budget.js";
import { orderBlocks } from "./draft.js";
import { buildFlowGraph } from "./flow-graph.js";
import { Frame } from "./frame.js";
import { Joins } from "./joins.js";
import type { Body, Value } from "./instruction.js";
import { kindOfResult, kindOfType, widthOf } from "./kinds.js";
import { Names } from "./names.js";
import { Translator } from "./translate.js";

/** The line of each offset of the method being built. */
const lines = new Int32Array(0x10000);

/**
 * Translates a method's code to SSA, or throws a FormatError. It checks the code's structure and the kind of every
 * operand, but not the classes of references. The monitor of a synchronized method stays implicit.
 */
export function buildBody(file: ClassFile, method: Member): Body {
  let known: Map<Value, string> | undefined;
  return translate(file, method, undefined, (value) => (known ??= namesIn(file, method)).get(value));
}

/** Few bodies are ever asked for a name, and all are kept for long, so this translates the method again. */
function namesIn(file: ClassFile, method: Member): Map<Value, string> {
  const names = new Names();
  const { parameterCount } = translate(file, method, names, () => undefined);
  return names.resolve(method, file.pool, parameterCount);
}

/** By the id of each call, the references in the method's variables, whether or not it reads them again. */
export function referencesHeldAtCalls(file: ClassFile, method: Member): Map<number, Value[]> {
  const names = new Names();
  const drafts = (names.atCalls = new Map<{ readonly id: number }, readonly Value[]>());
  const { kinds } = translate(file, method, names, () => undefined);
  const references = (values: readonly Value[]): Value[] =>
    values.map((value) => names.finalValues?.[value] ?? value).filter((value) => kinds[value] === "ref");
  return new Map([...drafts].map(([{ id }, values]) => [id, references(values)]));
}

function translate(file: ClassFile, method: Member, names: Names | undefined, nameOf: Body["nameOf"]): Body {
  if (method.code === undefined) throw new FormatError("it has no code");
  const { pool } = file;
  const code = readCode(method.code, pool);
  const budget = new Budget();
  const blocks = orderBlocks(buildFlowGraph(code, pool, budget));
  fillLines(code);

  const { parameters, returns } = parseMethodType(method.descriptor);
  const frame = new Frame(code.maxLocals, budget);
  const parameterCount = bindParameters(method, parameters, code.maxLocals, frame, names);
  const translator = new Translator(blocks[0], code.bytecode, lines, pool, kindOfResult(returns), frame, names);
  translator.translate(blocks[0]);
  if (blocks.length > 1) {
    const joins = new Joins(frame, lines, names, budget);
    for (let id = 1; id < blocks.length; id++) {
      joins.enter(blocks[id]);
      translator.translate(blocks[id]);
    }
    joins.close(blocks);
    if (joins.phis.length > 0 || frame.kinds.includes("address")) {
      const aliases = new Aliases(frame.kinds.length);
      aliases.replaceRedundantPhis(joins.phis);
      const stray = translator.subroutineReturns.find(({ found, expected }) => aliases.resolve(found) !== expected);
      if (stray !== undefined) throw new FormatError(`the ret at ${stray.pc} does not return from its subroutine`);
      const { kinds, finalValues } = renumber(blocks, parameterCount, frame.kinds, aliases);
      if (names) names.finalValues = finalValues;
      return assemble(blocks, parameterCount, kinds, nameOf);
    }
  }
  return assemble(blocks, parameterCount, frame.kinds, nameOf);
}

function bindParameters(
  method: Member,
  types: readonly string[],
  maxLocals: number,
  frame: Frame,
  names: Names | undefined,
): number {
  let slot = 0;
  for (let index = method.access & ACC_STATIC ? 0 : -1; index < types.length; index++) {
    const kind = index < 0 ? "ref" : kindOfType(types[index]);
    if (slot + widthOf(kind) > maxLocals) {
      throw new FormatError(`its parameters do not fit in its ${maxLocals} local variables`);
    }
    const value = frame.newValue(kind);
    frame.store(slot, value);
    names?.bind(value, slot, 0, 0);
    slot += widthOf(kind);
  }
  return frame.kinds.length;
}

function fillLines({ bytecode: { length }, lineStarts }: Code): void {
  lines.fill(-1, 0, length);
  for (let at = 0; at < lineStarts.length; at += 2) lines[lineStarts[at]] = lineStarts[at + 1];
  for (let pc = 0, line = 0; pc < length; pc++) {
    if (lines[pc] < 0) lines[pc] = line;
    else line = lines[pc];
  }
}
