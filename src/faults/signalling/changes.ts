import type { Analysis } from "../../analysis/analysis.js";
import type { Body, Instruction, Value } from "../../ir/instruction.js";
import { Field, type Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import { MethodTable } from "../../program/models/method-table.js";
import { type Trend, TRENDS } from "../../program/models/waiting.js";
import type { Site } from "../../program/program.js";
import { type Callers, toDepth } from "./callers.js";
import { type Clause, holds, numberIn } from "./predicates.js";
import type { State, States } from "./states.js";

/** The new value, or how it relates to the old one. `object` is taken not to be null, and `any` is the caller's choice. */
export type Outcome = number | Field | "up" | "down" | "object" | "any" | "unclear";

export interface Change extends Site {
  readonly state: State;
  readonly outcome: Outcome;
  /** It adds or subtracts exactly one. */
  readonly isByOne: boolean;
}

const MAX_HELPER_DEPTH = 2;
const MAX_CHANGES = 64;

/** Whether the change can make the clause false, and so end a wait. Undefined if that cannot be told. */
export function ends({ outcome }: Change, { relation, bound }: Clause): boolean | undefined {
  if (relation === undefined) return undefined;
  if (outcome === "any" || bound === "snapshot" || (bound === "personal" && relation === "ne")) return true;
  if (outcome === "unclear") return undefined;
  if (outcome === "object") return bound === 0 ? relation === "eq" : undefined;
  if (outcome instanceof Field) {
    if (bound instanceof Field) return (outcome === bound) === (relation === "ne");
    return bound === 0 ? relation === "eq" : undefined;
  }
  if (typeof outcome === "number") {
    if (typeof bound === "number") return !holds(outcome, relation, bound);
    if (outcome !== 0) return undefined;
    return bound === "limit" ? holds(0, relation, 1) === false : relation === "ge" || relation === "gt" || undefined;
  }
  if (relation !== "eq" && relation !== "ne") return (outcome === "up") === (relation === "lt" || relation === "le");
  // Counts lie between zero and a limit.
  const isLowest = typeof bound === "number" && bound <= 0;
  if (isLowest) return (outcome === "up") === (relation === "eq");
  if (typeof bound === "number" || bound === "limit") return (outcome === "down") === (relation === "eq");
  return undefined;
}

/** Finds the writes to state that threads wait for, and which way each moves it. */
export class Changes {
  private readonly trends: MethodTable<Trend>;

  constructor(
    private readonly analysis: Analysis,
    private readonly states: States,
    private readonly callers: Callers,
  ) {
    this.trends = new MethodTable(TRENDS, analysis.program.hierarchy);
  }

  /** Throughout the program. */
  to(state: State): Change[] {
    return this.states.changersOf(state).flatMap((method) => this.byState(method).get(state) ?? []);
  }

  /** By the instruction itself, or by the helpers that it calls. */
  through(site: Site): readonly Change[] {
    const own = this.at(site);
    return own ? [own] : this.callers.calleesAt(site).flatMap(this.within);
  }

  readonly within = toDepth<readonly Change[]>(MAX_HELPER_DEPTH, [], (method, below) => {
    const { hierarchy } = this.analysis.program;
    const callees = this.analysis.program
      .instructions(method)
      .flatMap((instruction) => this.callers.calleesAt({ method, instruction }))
      .filter((callee) => !callee.isConstructor && hierarchy.isPartOf(callee.owner, method.owner));
    return [...this.in(method), ...[...new Set(callees)].flatMap(below)].slice(0, MAX_CHANGES);
  });

  readonly in = memo((method: Method): readonly Change[] =>
    this.analysis.program.instructions(method).flatMap((instruction) => this.at({ method, instruction }) ?? []),
  );

  private readonly byState = memo((method: Method) => indexBy(this.in(method), ({ state }) => state));

  private at({ method, instruction }: Site): Change | undefined {
    const { program } = this.analysis;
    const { op, args } = instruction;
    const body = program.body(method)!;
    const change = (state: State | undefined, how: Pick<Change, "outcome" | "isByOne">): Change | undefined =>
      state && { method, instruction, state, ...how };
    if (op === "putfield" || op === "putstatic") {
      const field = program.fieldOf(instruction);
      return field && change(this.states.ofField(field), this.stored(body, args.at(-1)!, field));
    }
    if (op === "arraystore")
      return change(this.states.inside(method, args[0]), this.stored(body, args[2], undefined, true));
    if (op !== "invoke" || instruction.operand.dispatch === "static") return undefined;
    const ref = instruction.operand.method;
    const trend = this.trends.get(ref);
    if (trend !== undefined)
      return change(this.states.inside(method, args[0]), { outcome: trend === "to-zero" ? 0 : trend, isByOne: false });
    const isSet = ref.owner.includes("/atomic/") && /^(?:lazySet|set|getAndSet|compareAndSet)$/.test(ref.name);
    return isSet ? change(this.states.inside(method, args[0]), this.stored(body, args.at(-1)!, undefined)) : undefined;
  }

  private stored(
    body: Body,
    value: Value,
    field: Field | undefined,
    isElement = false,
  ): Pick<Change, "outcome" | "isByOne"> {
    const { program } = this.analysis;
    const definition = body.definitions[value];
    const constant = numberIn(body, value);
    const isOld = (read: Instruction | undefined): boolean =>
      read !== undefined && (field ? program.fieldOf(read) === field : read.op === "arrayload");
    if (constant !== undefined) return { outcome: constant, isByOne: false };
    if (definition?.op === "binary" && (definition.operand === "add" || definition.operand === "sub")) {
      const side = definition.args.findIndex((arg) => isOld(body.definitions[arg]));
      const step = side < 0 ? undefined : numberIn(body, definition.args[1 - side]);
      if (side === 0 || (side === 1 && definition.operand === "add"))
        return { outcome: (definition.operand === "add") === (step ?? 1) > 0 ? "up" : "down", isByOne: step === 1 };
    }
    if (body.kinds[value] !== "ref")
      return { outcome: definition === undefined || field?.descriptor === "Z" ? "any" : "unclear", isByOne: false };
    const source = definition && program.fieldOf(definition);
    if (source?.isStatic && source.isFinal) return { outcome: source, isByOne: false };
    // Which element of an array a waiter looks at is not known.
    if (isElement) return { outcome: "unclear", isByOne: false };
    const isEnum = field !== undefined && program.hierarchy.isSubtype(field.type, "java/lang/Enum");
    return { outcome: isEnum ? "any" : "object", isByOne: false };
  }
}
