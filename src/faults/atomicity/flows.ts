import type { Analysis } from "../../analysis/analysis.js";
import type { JavaClass, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { boundedMemo, lasting, memo } from "../../program/memo.js";
import { sameRecords } from "../../program/same.js";
import { ValueFlow } from "./flow.js";
import { nameOf, type SharedState } from "./state.js";
import { directStep, type Step, stepsOfCall, type SummaryStep } from "./steps.js";
import { summarise } from "./summary.js";

const MAX_CALL_DEPTH = 5;
/** A method with more steps is judged by its first ones, which keeps the work on it linear. */
const MAX_STEPS = 400;

/** The steps of methods, and how values flow between them. */
export class Flows {
  constructor(
    private readonly analysis: Analysis,
    private readonly state: SharedState,
  ) {}

  readonly of = boundedMemo<Method, ValueFlow | undefined>(MAX_CALL_DEPTH, undefined, (method) => {
    const body = this.analysis.program.body(method);
    const steps = body ? this.stepsIn(method) : [];
    return steps.length === 0 ? undefined : new ValueFlow(this.analysis, method, body!, steps);
  });

  private readonly stepsIn = lasting((method: Method): readonly Step[] => {
    const { analysis } = this;
    const operations = this.state.in(method);
    const steps = analysis.program.instructions(method).flatMap((instruction) => {
      const direct = operations.get(instruction)?.map((operation) => directStep(analysis, operation));
      const isOnContainer = direct?.some(({ operation }) => nameOf(operation) !== "");
      if (instruction.op !== "invoke" || isOnContainer) return direct ?? [];
      return [...(direct ?? []), ...stepsOfCall(analysis, method, instruction, (callee) => this.summaryOf(callee))];
    });
    return steps.slice(0, MAX_STEPS);
  }, sameRecords);

  /** The methods that may have two steps on one piece of state, in the order of classes and methods. Builds no SSA. */
  readonly candidates = memo<void, readonly Method[]>(() => {
    const { program, locksets } = this.analysis;
    const { hierarchy, usage } = program;
    const stateful = new Set([...locksets.lockers(), ...hierarchy.inputs.flatMap(this.usersOfShieldedIn)]);
    const calls = [...stateful].flatMap((callee) =>
      callee.isConstructor ? [] : program.callers(callee).map((caller) => ({ caller, callee })),
    );
    const found = new Set(stateful);
    for (const [caller, group] of indexBy(calls, (call) => call.caller)) {
      const isInFamily = group.some(({ callee }) => hierarchy.isPartOf(callee.owner, caller.owner));
      if (isInFamily || [...indexBy(group, ({ callee }) => callee.owner).values()].some(({ length }) => length > 1))
        found.add(caller);
    }
    for (const name of ["put", "set", "putIfAbsent", "size"]) {
      for (const user of usage.mentioning(
        name,
        ({ owner }) => owner.startsWith("java/util/concurrent/") || owner === "java/util/Vector",
      ))
        found.add(user);
    }
    const isCandidate = (method: Method): boolean =>
      found.has(method) && !method.isClassInitializer && !method.isBridge && !method.isAccessor;
    const owners = new Set(Array.from(found, ({ owner }) => owner));
    return hierarchy.inputs.flatMap((type) => (owners.has(type) ? type.methods.filter(isCandidate) : []));
  });

  private readonly usersOfShieldedIn = lasting((type: JavaClass): readonly Method[] =>
    type.fields.flatMap((field) =>
      field.isVolatile || (this.mayBeShielded(field.type) && this.state.shieldOf(field))
        ? this.analysis.program.usage.usersOf(field)
        : [],
    ),
  );

  /** It has locks, or volatile or thread-safe fields, as a class does that is meant to be shared. */
  readonly isConcurrent = memo((type: JavaClass): boolean => {
    const { program, locksets } = this.analysis;
    const { hierarchy } = program;
    const own = (each: JavaClass): boolean =>
      each.isInput &&
      (each.methods.some((method) => locksets.takesLocks(method)) ||
        each.fields.some(
          (field) => field.isVolatile || (this.mayBeShielded(field.type) && this.state.shieldOf(field) !== undefined),
        ));
    return hierarchy.enclosingClasses(type).some((around) => hierarchy.lineage(around.name).some(own));
  });

  private readonly mayBeShielded = memo(
    (type: string) => type.startsWith("java/util/") || type === "java/lang/StringBuffer",
  );

  private readonly summaries = memo((flow: ValueFlow) => summarise(this.analysis, flow), sameRecords);

  private readonly isGuarded = memo((type: JavaClass): boolean =>
    type.fields.some((field) => this.state.guardOf(field) !== undefined),
  );

  /** Code in a plain class matters where an owner's lock guards its fields. */
  private summaryOf(callee: Method): readonly SummaryStep[] {
    const flow = this.isConcurrent(callee.owner) || this.isGuarded(callee.owner) ? this.of(callee) : undefined;
    return flow ? this.summaries(flow) : [];
  }
}
