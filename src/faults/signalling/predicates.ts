import type { Analysis } from "../../analysis/analysis.js";
import type { Path } from "../../analysis/path.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Body, Condition, Instruction, Invoke, Value } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { Field, Method } from "../../program/declarations.js";
import { MethodTable } from "../../program/models/method-table.js";
import { type Measure, MEASURES } from "../../program/models/waiting.js";
import { approachTo, type Branch, branchesTowards } from "./branches.js";
import type { Callers } from "./callers.js";
import type { State, States } from "./states.js";

/** What state is compared with. Null and false are zero. */
export type Bound =
  | number
  /** An enum constant or the like. */
  | Field
  /** Something that does not change, such as the length of an array. */
  | "limit"
  /** An earlier value of the same state. */
  | "snapshot"
  /** A value of the waiter's own, such as its ticket. */
  | "personal"
  | "unknown";

/** One comparison in a condition: it holds while `state relation bound`. */
export interface Clause {
  readonly state: State;
  readonly relation: Condition | undefined;
  readonly bound: Bound;
  /** The whole condition is false if this clause is. */
  readonly isDecisive: boolean;
  /** Each thread asks about an object or a key of its own. */
  readonly isPersonal: boolean;
}

/** What a test asks of state that other threads can change. */
export interface Predicate {
  readonly clauses: Clause[];
  /** The instructions of the test's own method that look at such state. */
  readonly reads: Instruction[];
  /** It also depends on state that the clauses do not name. */
  isPartial: boolean;
}

type Question = Omit<Clause, "state">;

/** A method that is being searched, and how it was entered from the test's own. */
interface Frame {
  readonly method: Method;
  readonly body: Body;
  readonly depth: number;
  readonly isPersonal: (value: Value) => boolean;
}

export const NEGATED = { eq: "ne", ne: "eq", lt: "ge", ge: "lt", gt: "le", le: "gt" } as const;
const MIRRORED = { eq: "eq", ne: "ne", lt: "gt", ge: "le", gt: "lt", le: "ge" } as const;
const MAX_CALL_DEPTH = 3;
const MAX_STEPS = 96;
const MAX_OPERATORS = 4;
const VAGUE = { relation: undefined, bound: "unknown" } as const;

export function holds(left: number, relation: Condition, right: number): boolean {
  const sign = Math.sign(left - right);
  return { eq: sign === 0, ne: sign !== 0, lt: sign < 0, ge: sign >= 0, gt: sign > 0, le: sign <= 0 }[relation];
}

export function numberIn(body: Body, value: Value): number | undefined {
  const definition = body.definitions[value];
  if (definition?.op !== "const") return undefined;
  const { operand } = definition;
  if (operand.kind === "null") return 0;
  return typeof operand.value === "number" || typeof operand.value === "bigint" ? Number(operand.value) : undefined;
}

/** Reads a test as clauses over shared state, through local flags, getters and helpers such as `isFull()`. */
export class Predicates {
  private readonly measures: MethodTable<Measure>;
  private found: Predicate = { clauses: [], reads: [], isPartial: false };
  private steps = 0;
  private readonly open = new Set<Instruction>();

  constructor(
    private readonly analysis: Analysis,
    private readonly states: States,
    private readonly callers: Callers,
  ) {
    this.measures = new MethodTable(MEASURES, analysis.program.hierarchy);
  }

  /** What is true on the side of the branch that leads to its goal. */
  of(method: Method, branch: Pick<Branch, "test" | "towards" | "isDecisive">): Predicate {
    const body = this.analysis.program.body(method)!;
    const isPersonal = (value: Value): boolean =>
      !method.isLambdaBody && this.analysis.aliases.pathOf(method, value).root.kind === "parameter";
    this.found = { clauses: [], reads: [], isPartial: false };
    this.steps = 0;
    this.readTest({ method, body, depth: 0, isPersonal }, branch, true);
    return this.found;
  }

  private readTest(frame: Frame, branch: Pick<Branch, "test" | "towards" | "isDecisive">, isDecisive: boolean): void {
    const { test, towards } = branch;
    const comparison = frame.body.definitions[test.args[0]];
    const args = test.args.length === 1 && comparison?.op === "compare" ? comparison.args : test.args;
    const relation = test.op !== "if" ? undefined : towards === 0 ? test.operand : NEGATED[test.operand];
    args.forEach((value, side) => {
      const bound = args.length === 1 ? 0 : this.boundOf(frame, args[1 - side], value, relation);
      this.read(frame, value, {
        relation: relation && (side === 0 ? relation : MIRRORED[relation]),
        bound,
        isDecisive: isDecisive && branch.isDecisive,
        isPersonal: bound === "personal",
      });
    });
  }

  private boundOf(frame: Frame, value: Value, compared: Value, relation: Condition | undefined): Bound {
    const { program, aliases } = this.analysis;
    const { method, body } = frame;
    const constant = numberIn(body, value);
    if (constant !== undefined) return constant;
    const definition = body.definitions[value];
    if (definition === undefined) return frame.isPersonal(value) ? "personal" : "unknown";
    if (definition.op === "arraylength") return "limit";
    if (definition.op === "invoke" && definition.operand.method.name === "currentThread") return "personal";
    const field = program.fieldOf(definition);
    if (field === undefined) return "unknown";
    const [path, other] = [value, compared].map((each): Path => aliases.pathOf(method, each));
    if (path === other) return "snapshot";
    if (!this.states.isFixed(field)) {
      const test = body.definitions[compared];
      const isDrawn =
        program.storesIn(method, field).length > 0 && test && canReach(test, test) && !canReach(test, definition);
      return isDrawn ? "personal" : "unknown";
    }
    if (field.isStatic) return field.descriptor.length > 1 ? field : "limit";
    return relation === "ne" && path.parent !== other.parent ? "personal" : "limit";
  }

  private read(frame: Frame, value: Value, question: Question): void {
    const definition = frame.body.definitions[value];
    if (definition === undefined || definition.op === "const" || this.open.has(definition)) return;
    if (this.steps++ > MAX_STEPS) return this.note(frame, definition, undefined, question);
    this.open.add(definition);
    this.readDefinition(frame, definition, question);
    this.open.delete(definition);
  }

  private readDefinition(frame: Frame, definition: Instruction, question: Question): void {
    const { args, block } = definition;
    switch (definition.op) {
      case "getfield":
      case "getstatic": {
        const field = this.analysis.program.fieldOf(definition);
        if (field?.isFinal) return args.forEach((object) => this.read(frame, object, { ...question, ...VAGUE }));
        const isPersonal = question.isPersonal || args.some(frame.isPersonal);
        return this.note(frame, definition, field && this.states.ofField(field), { ...question, isPersonal });
      }
      case "arrayload":
        return this.note(frame, definition, this.states.inside(frame.method, args[0]), {
          ...question,
          isPersonal: question.isPersonal || frame.isPersonal(args[1]),
        });
      case "invoke":
        return this.readCall(frame, definition, question);
      case "phi": {
        const start = dominatorsOf(frame.body).immediate(block) ?? block;
        const outcomes = args.map((value, index) => ({ value, block: block.predecessors[index] }));
        return this.readChoice(frame, outcomes, start, question);
      }
      case "convert":
        return this.read(frame, args[0], question);
      case "binary":
        return args.forEach((value, side) => {
          const { relation } = question;
          const isSum = definition.operand === "add" || definition.operand === "sub";
          const isPersonal = question.isPersonal || frame.isPersonal(args[1 - side]);
          // `a & !b` is `a && !b` without the jumps.
          const isLogical =
            (definition.operand === "and" || definition.operand === "or") &&
            args.every((each) => this.isBoolean(frame.body, each));
          const kept =
            !isSum || !relation
              ? undefined
              : definition.operand === "sub" && side === 1
                ? MIRRORED[relation]
                : relation;
          this.read(frame, value, isLogical ? question : { ...question, relation: kept, bound: "unknown", isPersonal });
        });
      default:
        return args.forEach((value) => this.read(frame, value, { ...question, ...VAGUE }));
    }
  }

  /** The value is one of several. Where they are constants, the question is really put to the tests that choose. */
  private readChoice(
    frame: Frame,
    outcomes: readonly { value: Value; block: Block }[],
    start: Block,
    question: Question,
  ): void {
    const { relation, bound } = question;
    const constants = outcomes.map(({ value }) => numberIn(frame.body, value));
    for (const { value } of outcomes) this.read(frame, value, question);
    if (constants.every((constant) => constant === undefined)) return;
    const isExact = relation !== undefined && typeof bound === "number";
    const passes = constants.map((constant) =>
      isExact && constant !== undefined ? holds(constant, relation, bound) : undefined,
    );
    // A value that is no constant is taken to give the answer that the constants do not.
    const otherwise = !passes.includes(true);
    const goals = outcomes.filter((_, index) => passes[index] ?? otherwise).map(({ block }) => block);
    if (!isExact) this.found.isPartial ||= frame.depth > 0;
    else
      for (const branch of branchesTowards(frame.body, approachTo(goals, start), new Set(goals)))
        if (this.steps++ <= MAX_STEPS) this.readTest(frame, branch, question.isDecisive);
  }

  private readCall(frame: Frame, call: Invoke, question: Question): void {
    const { program } = this.analysis;
    const { method } = frame;
    const ref = call.operand.method;
    const measure = program.models.atomicOperations.get(ref) === "reads" ? "amount" : this.measures.get(ref);
    if (measure !== undefined && call.args.length > 0 && (method.isStatic || call.args[0] !== 0)) {
      const isPersonal = question.isPersonal || call.args.slice(1).some(frame.isPersonal);
      const relation = measure === "emptiness" && question.relation ? NEGATED[question.relation] : question.relation;
      return this.note(frame, call, this.states.inside(method, call.args[0]), { ...question, relation, isPersonal });
    }
    if (this.states.isStateless({ method, instruction: call })) {
      const isUnboxing = ref.name.endsWith("Value");
      return call.args.forEach((value) => this.read(frame, value, isUnboxing ? question : { ...question, ...VAGUE }));
    }
    const callees = frame.depth < MAX_CALL_DEPTH ? this.callers.calleesAt({ method, instruction: call }) : [];
    const body = callees.length === 1 ? program.body(callees[0]) : undefined;
    if (body === undefined) return this.note(frame, call, undefined, question);
    if (frame.depth === 0) this.found.reads.push(call);
    const isPersonal = (value: Value): boolean => {
      const { root } = this.analysis.aliases.pathOf(callees[0], value);
      const passed = root.kind === "this" || root.kind === "parameter" ? call.args.at(root.index) : undefined;
      return passed !== undefined && frame.isPersonal(passed);
    };
    const outcomes = body.blocks.flatMap((block) => {
      const last = block.instructions.at(-1);
      return last?.op === "return" ? last.args.map((value) => ({ value, block })) : [];
    });
    const known = this.found.clauses.length;
    this.readChoice(
      { method: callees[0], body, depth: frame.depth + 1, isPersonal },
      outcomes,
      body.blocks[0],
      question,
    );
    if (this.found.clauses.length === known) this.found.isPartial = true;
  }

  private note({ depth }: Frame, read: Instruction, state: State | undefined, question: Question): void {
    if (depth === 0) this.found.reads.push(read);
    if (state) this.found.clauses.push({ state, ...question });
    else this.found.isPartial = true;
  }

  private isBoolean(body: Body, value: Value, depth = 0): boolean {
    const definition = body.definitions[value];
    if (definition?.op === "phi") return definition.args.every((arg) => [0, 1].includes(numberIn(body, arg) ?? -1));
    if (definition?.op === "invoke") return definition.operand.method.descriptor.endsWith(")Z");
    if (definition?.op === "binary")
      return (
        (definition.operand === "and" || definition.operand === "or") &&
        depth < MAX_OPERATORS &&
        definition.args.every((arg) => this.isBoolean(body, arg, depth + 1))
      );
    return definition !== undefined && this.analysis.program.fieldOf(definition)?.descriptor === "Z";
  }
}
