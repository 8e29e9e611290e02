import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { truthOnEdge } from "../../analysis/conditions.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import { codeLength } from "../../classfile/code.js";
import type { Field, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { EmptyTests } from "./empty-tests.js";
import { fieldAccess } from "./field-access.js";

import { type Exit, type Loop, loopsOf } from "./loops.js";

/** A loop that reads a plain field of one object on every round, to decide whether to go on. */
export interface Poll {
  readonly loop: Loop;
  readonly read: Access;
  /** What the field must become for the loop to end, where it is tested against zero or null. */
  readonly endsWhen: boolean | undefined;
  readonly isOnEveryRound: boolean;
  /** The other plain fields in the same test. */
  readonly operands: readonly Field[];
  /** The plain fields in all the loop's tests. Undefined if anything else can end it, short of an exception. */
  readonly deciders: readonly Field[] | undefined;
}

const MAX_INPUTS = 12;
const MAX_EXITS = 16;
/** In bytes: room for `return state == DONE`. */
const MAX_PREDICATE_SIZE = 32;

export class Polls {
  constructor(
    private readonly analysis: Analysis,
    private readonly tests: EmptyTests,
  ) {}

  in(method: Method): Poll[] {
    const body = this.analysis.program.body(method);
    return (body ? loopsOf(body) : []).flatMap((loop) => {
      if (loop.exits.length > MAX_EXITS) return [];
      const polled = loop.exits.map((exit) => this.readsDeciding(method, loop, exit));
      const deciders = polled.every((reads) => reads.length > 0) ? polled.flat().map(({ field }) => field) : undefined;
      return loop.exits.flatMap((exit, index) =>
        polled[index].flatMap((read): Poll | [] => {
          if (!exit.isOnEveryRound && !deciders) return [];
          const operands = polled[index].map(({ field }) => field).filter((field) => field !== read.field);
          const truth = truthOnEdge(body!, exit.test.block, exit.edge);
          const isDirect =
            read.instruction.op !== "invoke" ||
            this.analysis.program.targets(read.instruction).every(this.tests.fieldReturnedBy);
          const endsWhen = isDirect && truth?.value === read.instruction.result ? truth.isTrue : undefined;
          return { loop, read, endsWhen, isOnEveryRound: exit.isOnEveryRound, operands, deciders };
        }),
      );
    });
  }

  /** It only looks at one field. */
  isQuery(method: Method): boolean {
    const field =
      this.tests.fieldReturnedBy(method) ?? (method.descriptor === "()Z" ? this.fieldDeciding(method) : undefined);
    return field !== undefined && this.analysis.program.storesIn(method, field).length === 0;
  }

  /** The plain fields that a test depends on. None if anything else about it changes from round to round. */
  private readsDeciding(method: Method, loop: Loop, { test }: Exit): Access[] {
    const { program } = this.analysis;
    const body = program.body(method)!;
    const reads: Access[] = [];
    const inputs = new Set(test.args);
    for (const value of inputs) {
      const definition = body.definitions[value];
      if (inputs.size > MAX_INPUTS) return [];
      if (definition === undefined || !loop.blocks.has(definition.block)) continue;
      const read = this.tests.readGiving(method, value) ?? this.readInPredicate(method, definition);
      if (read?.field.isVolatile || (read === undefined && !this.isPure(definition))) return [];
      if (read && !read.field.isCompilerMade && (inputs.size === 1 || !this.isOnlyBase(value, inputs, method)))
        reads.push(read);
      for (const arg of definition.args) inputs.add(arg);
    }
    return reads;
  }

  /** In `owner.done`, `owner` says where to look, and is not what the loop waits for. */
  private isOnlyBase(value: Value, inputs: ReadonlySet<Value>, method: Method): boolean {
    const { definitions } = this.analysis.program.body(method)!;
    return [...inputs].some((input) => {
      const use = definitions[input];
      return (use?.op === "getfield" || use?.op === "invoke") && use.args[0] === value;
    });
  }

  private isPure(instruction: Instruction): boolean {
    switch (instruction.op) {
      case "const":
      case "binary":
      case "negate":
      case "convert":
      case "compare":
        return true;
      case "getfield":
      case "getstatic":
        return this.analysis.program.fieldOf(instruction)?.isFinal ?? instruction.op === "getstatic";
      default:
        return false;
    }
  }

  private readInPredicate(method: Method, call: Instruction): Access | undefined {
    const { program, aliases } = this.analysis;
    const targets = call.op === "invoke" && call.operand.method.descriptor === "()Z" ? program.targets(call) : [];
    const field = targets.length === 1 ? this.fieldDeciding(targets[0]) : undefined;
    return field && fieldAccess(aliases, { method, instruction: call }, field);
  }

  /** The one field that a short test such as `isDone()` looks at. */
  private readonly fieldDeciding = memo((predicate: Method): Field | undefined => {
    const { program, locksets } = this.analysis;
    const { code } = predicate.member;
    if (!code || !predicate.owner.isInput || codeLength(code) > MAX_PREDICATE_SIZE || locksets.takesLocks(predicate))
      return undefined;
    const fields = new Set<Field | undefined>();
    for (const instruction of program.instructions(predicate)) {
      const { op, args } = instruction;
      if (this.isPure(instruction) || op === "if" || op === "phi" || op === "return") continue;
      const isOwn = op === "getstatic" || (op === "getfield" && args[0] === 0 && !predicate.isStatic);
      fields.add(isOwn ? program.fieldOf(instruction) : undefined);
    }
    return fields.size === 1 ? [...fields][0] : undefined;
  });
}
