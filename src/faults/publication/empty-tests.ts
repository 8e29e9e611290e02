import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { truthOnEdge } from "../../analysis/conditions.js";
import { codeLength } from "../../classfile/code.js";
import { dominatorsOf, postDominatorsOf } from "../../ir/dominators.js";
import { type Block, type Body, type Instruction, type Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { fieldAccess } from "./field-access.js";

/** A branch on whether a field has its value yet. */
export interface EmptyTest {
  readonly read: Access;
  readonly empty: Block;
  readonly filled: Block;
}

const MAX_DOMINATORS = 48;
const MAX_ALTERNATIVES = 4;
/** In bytes: a load of `this`, of a field and a return, with room for a coverage probe. */
const MAX_GETTER_SIZE = 24;

/** Finds the reads of fields, also through plain getters, and the branches that test them for being unset. */
export class EmptyTests {
  constructor(private readonly analysis: Analysis) {}

  /** The tests that lead to a site when they find their field unset, the nearest first. */
  before({ method, instruction }: Site): EmptyTest[] {
    const body = this.analysis.program.body(method)!;
    const tests: EmptyTest[] = [];
    let block: Block | undefined = instruction.block;
    for (let left = MAX_DOMINATORS; block !== undefined && left > 0; left--) {
      // With several predecessors, the test is one side of an `||`.
      for (const from of block.predecessors.slice(0, MAX_ALTERNATIVES)) {
        const test = this.testsIn(method)(from);
        if (test?.empty !== block) continue;
        if (block.predecessors.length === 1 || !postDominatorsOf(body).postDominates(block, from)) tests.push(test);
      }
      block = dominatorsOf(body).immediate(block);
    }
    return tests;
  }

  readsOf(method: Method, field: Field): readonly Access[] {
    return this.readsByField(method).get(field) ?? [];
  }

  /** The read that gives a value. */
  readGiving(method: Method, value: Value): Access | undefined {
    return this.readsByValue(method).get(value);
  }

  /** The field that a method does nothing but return, with no lock. */
  readonly fieldReturnedBy = memo((getter: Method): Field | undefined => {
    const { program } = this.analysis;
    const { code } = getter.member;
    if (code === undefined || getter.isSynchronized || !getter.descriptor.startsWith("()")) return undefined;
    if (!getter.owner.isInput || codeLength(code) > MAX_GETTER_SIZE) return undefined;
    const body = program.body(getter);
    const exit = body?.blocks.length === 1 ? body.instructions.at(-1) : undefined;
    const load = exit?.op === "return" ? body!.definitions[exit.args[0]] : undefined;
    return load && (load.op === "getstatic" || (load.args[0] === 0 && !getter.isStatic))
      ? program.fieldOf(load)
      : undefined;
  });

  private readonly readsByField = memo((method: Method) =>
    indexBy(this.readsByValue(method).values(), ({ field }) => field),
  );

  private readonly readsByValue = memo((method: Method): ReadonlyMap<Value, Access> => {
    const reads = new Map<Value, Access>();
    for (const instruction of this.analysis.program.instructions(method)) {
      const field = instruction.result >= 0 ? this.fieldReadBy(instruction) : undefined;
      if (field === undefined || field.isFinal) continue;
      reads.set(instruction.result, fieldAccess(this.analysis.aliases, { method, instruction }, field));
    }
    return reads;
  });

  private fieldReadBy(instruction: Instruction): Field | undefined {
    const { program } = this.analysis;
    if (instruction.op !== "invoke") return program.fieldOf(instruction);
    const targets = instruction.operand.method.descriptor.startsWith("()") ? program.targets(instruction) : [];
    return targets.length === 1 ? this.fieldReturnedBy(targets[0]) : undefined;
  }

  private readonly testsIn = memo((method: Method) =>
    memo((block: Block): EmptyTest | undefined => {
      const body = this.analysis.program.body(method)!;
      const found = nullTest(body, block) ?? sentinelTest(body, block);
      const read = found && this.readGiving(method, found.value);
      return read && { read, empty: block.successors[found.emptyEdge], filled: block.successors[1 - found.emptyEdge] };
    }),
  );
}

interface Tested {
  readonly value: Value;
  readonly emptyEdge: number;
}

function nullTest(body: Body, block: Block): Tested | undefined {
  const truth = truthOnEdge(body, block, 0);
  if (truth === undefined) return undefined;
  const call = body.definitions[truth.value];
  const name = call?.op === "invoke" && call.operand.method.owner === "java/util/Objects" && call.operand.method.name;
  const value = name === "isNull" || name === "nonNull" ? call!.args[0] : truth.value;
  return { value, emptyEdge: Number(truth.isTrue !== (name === "isNull")) };
}

/** `size < 0`, or `size == -1`. */
function sentinelTest(body: Body, block: Block): Tested | undefined {
  const test = block.instructions.at(-1);
  if (test?.op !== "if") return undefined;
  const comparison = body.definitions[test.args[0]];
  const [value, other] = test.args.length === 1 && comparison?.op === "compare" ? comparison.args : test.args;
  const constant = other === undefined ? undefined : body.definitions[other];
  const bound = other === undefined ? 0 : constant?.op === "const" ? Number(constant.operand.value) : NaN;
  const edge = (bound === 0 ? ["lt", "ge"] : bound === -1 ? ["eq", "ne"] : []).indexOf(test.operand);
  return edge >= 0 ? { value, emptyEdge: edge } : undefined;
}
