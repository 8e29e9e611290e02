import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { areOrdered } from "../../analysis/ordering.js";
import type { Inference } from "../races/inference.js";
import type { Instruction } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import { lasting, memo } from "../../program/memo.js";
import type { Audience, Audiences } from "./audiences.js";
import type { Knowledge } from "./knowledge.js";
import type { Check, LazyStore, LazyValues } from "./lazy-values.js";
import type { Change } from "./mutations.js";
import type { Nature, Natures } from "./natures.js";
import type { LateStep, SetUp } from "./set-up.js";

/** What a thread that takes the fast path can get. */
export type Hazard =
  /** A value that is still being worked on, even if nothing is reordered. */
  | { readonly kind: "unfinished"; readonly steps: readonly LateStep[]; readonly changed: readonly Field[] }
  /** One of two values, or the effects of two initialisations. */
  | { readonly kind: "duplicate" }
  /** An object, or other state, whose writes it need not see. */
  | { readonly kind: "unordered" }
  /** Null or zero, from a second read. */
  | { readonly kind: "reread"; readonly read: Access };

export interface LazyFault {
  readonly lazy: LazyStore;
  /** The unlocked test. */
  readonly peek: Occurrence;
  readonly hazard: Hazard;
  readonly nature: Nature;
  readonly companions: readonly Change[];
}

export interface RacyInitialization extends LazyFault {
  readonly audience: Audience;
  readonly isHarmful: boolean;
}

const SETTER = /^set\p{Lu}(?!p$)/u;
const SEVERITY: readonly Hazard["kind"][] = ["unfinished", "duplicate", "unordered", "reread"];

/** Judges each lazy value whose first test holds no lock. Each list has one fault for a field, the worst. */
export class LazyFaults {
  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
    private readonly knowledge: Knowledge,
    private readonly lazy: LazyValues,
    private readonly setUp: SetUp,
    private readonly natures: Natures,
    private readonly audiences: Audiences,
  ) {}

  readonly doubleChecks = memo<void, readonly LazyFault[]>(() => this.inputs.flatMap(this.doubleChecksIn));

  readonly racy = memo<void, readonly RacyInitialization[]>(() => this.inputs.flatMap(this.racyIn));

  private get inputs(): readonly JavaClass[] {
    return this.analysis.program.hierarchy.inputs;
  }

  private readonly doubleChecksIn = lasting((type: JavaClass): readonly LazyFault[] =>
    this.fieldsOf(type)
      .filter((field) => this.isWrittenNearLock(field))
      .flatMap((field) => worst(this.lazy.of(field).flatMap((lazy) => this.asDoubleCheck(lazy) ?? []))),
  );

  private readonly racyIn = lasting((type: JavaClass): readonly RacyInitialization[] =>
    this.fieldsOf(type)
      .filter((field) => this.audiences.mayBeShared(field))
      .flatMap((field) => {
        const found = this.lazy.of(field).flatMap((lazy) => this.asRacy(lazy) ?? []);
        const harmful = found.filter(({ isHarmful }) => isHarmful);
        return worst(harmful.length > 0 ? harmful : found);
      }),
  );

  private readonly fieldsOf = memo((type: JavaClass): readonly Field[] =>
    type.fields.filter((field) => this.lazy.laterWriters(field).length > 0),
  );

  private isWrittenNearLock(field: Field): boolean {
    const { program, locksets } = this.analysis;
    return (
      program.usage.usersOf(field).some((user) => locksets.takesLocks(user)) ||
      (this.lazy.laterWriters(field).some(({ name }) => name.endsWith("_$eq")) &&
        field.owner.methods.some((method) => locksets.takesLocks(method)))
    );
  }

  private asDoubleCheck(lazy: LazyStore): LazyFault | undefined {
    const check = lazy.checks.at(-1)!;
    if (check.isLocked || !lazy.isLocked || !lazy.checks.some(({ isLocked }) => isLocked)) return undefined;
    const peek = this.audiences.unlocked(check.read).at(0);
    if (peek === undefined) return undefined;
    const { field } = lazy.store;
    const fault = this.faultOf(lazy, peek);
    const unfinished = this.unfinished(lazy);
    const isRelied = fault.companions.length > 0 || (!lazy.isFlag && this.setUp.isUsedWithoutLock(field));
    if (!isRelied) return undefined;
    if (unfinished) return { ...fault, hazard: unfinished };
    if (field.isVolatile || this.isOrdered(lazy, peek)) return undefined;
    if (!fault.nature.isFrozen || fault.companions.some((each) => !each.field.isVolatile))
      return { ...fault, hazard: { kind: "unordered" } };
    const read = this.setUp.secondRead(check);
    return read && { ...fault, hazard: { kind: "reread", read } };
  }

  private asRacy(lazy: LazyStore): RacyInitialization | undefined {
    // A second test makes sense only under a lock, even if that is one of the program's own making.
    const [check, outer] = lazy.checks;
    if (check.isLocked || outer?.read.method === check.read.method || !this.isComputed(lazy)) return undefined;
    const audience = this.audiences.of(check.read);
    if (audience === undefined || this.isFilledAtStart(lazy) || this.isForgottenLock(lazy)) return undefined;
    const fault = this.faultOf(lazy, audience.occurrence);
    const hazard = this.hazardOf(fault, check);
    return hazard && { ...fault, hazard, audience, isHarmful: this.isHarmful({ ...fault, hazard }, audience) };
  }

  /** The weaker the evidence of sharing, the plainer the fault must be. */
  private isHarmful({ hazard, nature, lazy, peek, companions }: LazyFault, audience: Audience): boolean {
    const { kind } = hazard;
    const { method } = peek.access;
    const isContainer = nature.type.startsWith("[") || this.knowledge.isCollection(nature.type);
    const isGetter = method.descriptor.startsWith("()") && method.returnType !== "V";
    // Only an optimiser's rarest choice shows a second read. It counts where clients would get the null.
    if (
      kind === "reread" &&
      audience.kind !== "threads" &&
      (audience.kind === "distant" || !this.isHandedOut(hazard.read))
    )
      return false;
    // Settings that two threads work out alike are as good as one thread's.
    const isSetting = ({ field }: Change): boolean =>
      field.descriptor.length === 1 || this.knowledge.isValue(field.type);
    if (lazy.isFlag && kind === "duplicate" && lazy.store.field.isVolatile && companions.every(isSetting)) return false;
    switch (audience.kind) {
      case "value":
        // A helper object with state of its own suggests one user.
        return kind === "unfinished" && (isContainer || !nature.isStateful);
      case "volatile":
        // To make such a value twice is a known idiom. Where it is not harmless, check-then-act says so.
        return !lazy.isFlag && (isGetter || isContainer) && kind === "unfinished";
      case "client":
        return !lazy.isFlag && (isGetter || isContainer) && (kind === "unfinished" || kind === "duplicate");
      case "locking":
        return isGetter || isContainer;
      default:
        return true;
    }
  }

  private isHandedOut({ method, instruction }: Access): boolean {
    const uses = usesOf(this.analysis.program.body(method)!);
    const isReturned = ({ op, result }: Instruction): boolean =>
      op === "return" || (op === "phi" && uses[result].some((use) => use.op === "return"));
    return method.visibility === "public" && uses[instruction.result].some(isReturned);
  }

  private hazardOf({ lazy, peek, nature, companions }: Omit<LazyFault, "hazard">, check: Check): Hazard | undefined {
    const unfinished = this.unfinished(lazy);
    if (unfinished) return unfinished;
    if (lazy.isFlag) return companions.length > 0 ? { kind: "duplicate" } : undefined;
    const isPlain = !lazy.store.field.isVolatile && !this.isOrdered(lazy, peek);
    if (nature.isStateful || nature.isSingleton) return { kind: "duplicate" };
    if (isPlain && nature.isFragile) return { kind: "unordered" };
    const read = isPlain ? this.setUp.secondRead(check) : undefined;
    return read && { kind: "reread", read };
  }

  private unfinished(lazy: LazyStore): Hazard | undefined {
    const steps = this.setUp.lateSteps(lazy);
    const changed = steps.flatMap((step) => this.setUp.fieldsChangedBy(step));
    return steps.length > 0 ? { kind: "unfinished", steps, changed } : undefined;
  }

  private faultOf(lazy: LazyStore, peek: Occurrence): Omit<LazyFault, "hazard"> {
    const nature = this.natures.of(lazy.store.field, lazy.value.method, lazy.value.value);
    return { lazy, peek, nature, companions: this.setUp.companions(lazy) };
  }

  /** The method makes the value and, if it is a number, hands it back. Otherwise the store is a change of state. */
  private isComputed({ store, value: { method, value }, checks, isFlag }: LazyStore): boolean {
    const { program } = this.analysis;
    const body = program.body(method)!;
    if (body.definitions[value] === undefined || checks[0].empty.predecessors.length > 1) return false;
    if (isFlag) return !SETTER.test(store.method.name);
    if (store.field.descriptor.length > 1) return true;
    const tester = checks[0].read.method;
    const isReturned = (result: number): boolean =>
      usesOf(program.body(tester)!)[result].some(({ op }) => op === "return" || op === "phi");
    return (
      tester.descriptor === `()${store.field.descriptor}` &&
      program
        .instructions(tester)
        .some((each) => each.result >= 0 && this.isReadOf(each, store.field) && isReturned(each.result))
    );
  }

  private isReadOf(instruction: Instruction, field: Field): boolean {
    const { program } = this.analysis;
    return instruction.op === "invoke"
      ? instruction.operand.method.name === field.name
      : program.fieldOf(instruction) === field;
  }

  /** The class's own initialiser or constructors always run it first, and nothing clears the field again. */
  private isFilledAtStart({ store: { field }, checks }: LazyStore): boolean {
    const { program, values } = this.analysis;
    const starters = field.owner.methodsNamed(field.isStatic ? "<clinit>" : "<init>");
    const callers = new Set(program.callers(checks.at(-1)!.read.method));
    const fills = values
      .storesTo(field)
      .filter(({ method, value }) => field.descriptor.length > 1 && values.sources(method, value).length > 0);
    return (
      starters.length > 0 &&
      starters.every((starter) => callers.has(starter) || fills.some(({ method }) => method === starter)) &&
      this.lazy.isOnlyFilled(field)
    );
  }

  /** Other methods lock around the field, so the fault is a missing lock, and other rules tell that better. */
  private isForgottenLock({ store: { field }, isLocked }: LazyStore): boolean {
    const { discipline, races } = this.inference;
    if (this.analysis.declared.on(field).length > 0) return true;
    return !isLocked && this.isWrittenNearLock(field) && races.harmfulOn(discipline.of(field)).length > 0;
  }

  /** A fence, or a volatile that is written after the store and read before the test, does the field's work. */
  private isOrdered({ store }: LazyStore, peek: Occurrence): boolean {
    const { program, orderings } = this.analysis;
    return (
      areOrdered({ marks: orderings.marksAt(store), isInTask: false }, peek) ||
      program
        .instructions(store.method)
        .some((call) => call.op === "invoke" && this.knowledge.fences.get(call.operand.method))
    );
  }
}

function worst<Fault extends LazyFault>(faults: readonly Fault[]): Fault[] {
  const rank = ({ hazard }: Fault): number => SEVERITY.indexOf(hazard.kind);
  return faults.toSorted((a, b) => rank(a) - rank(b)).slice(0, 1);
}
