import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { areOrdered } from "../../analysis/ordering.js";
import type { Inference } from "../races/inference.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Block, Instruction } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, JavaClass, Method } from "../../program/declarations.js";
import { lasting, memo } from "../../program/memo.js";
import type { Audience, Audiences } from "./audiences.js";
import type { Knowledge } from "./knowledge.js";
import type { LazyHarm } from "./lazy-harm.js";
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
  /** The default, in place of a value that a client has just set. */
  | { readonly kind: "displaces"; readonly setter: Access }
  /** Null or zero, from a second read. */
  | { readonly kind: "reread"; readonly read: Access };

export interface Suspect {
  readonly lazy: LazyStore;
  /** The unlocked test. */
  readonly peek: Occurrence;
  readonly hazard: Hazard;
  readonly nature: Nature;
  readonly companions: readonly Change[];
}

export interface LazyFault extends Suspect {
  readonly isHarmful: boolean;
}

export interface RacyInitialization extends LazyFault {
  readonly audience: Audience;
}

const SETTER = /^set\p{Lu}(?!p$)/u;
const SEVERITY: readonly Hazard["kind"][] = ["unfinished", "duplicate", "unordered", "displaces", "reread"];
const MAX_DOMINATORS = 48;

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
    private readonly harm: LazyHarm,
  ) {}

  readonly doubleChecks = memo<void, readonly LazyFault[]>(() => this.inputs.flatMap(this.doubleChecksIn));

  readonly racy = memo<void, readonly RacyInitialization[]>(() => this.inputs.flatMap(this.racyIn));

  private get inputs(): readonly JavaClass[] {
    return this.analysis.program.hierarchy.inputs;
  }

  private readonly doubleChecksIn = lasting((type: JavaClass): readonly LazyFault[] =>
    this.fieldsOf(type)
      .filter((field) => this.isWrittenNearLock(field))
      .flatMap((field) =>
        worst(
          this.lazy
            .of(field)
            .flatMap((lazy) => this.asDoubleCheck(lazy) ?? [])
            .map((fault) => ({ ...fault, isHarmful: this.harm.ofDoubleCheck(fault) })),
        ),
      ),
  );

  private readonly racyIn = lasting((type: JavaClass): readonly RacyInitialization[] =>
    this.fieldsOf(type)
      .filter((field) => this.audiences.mayBeShared(field))
      .flatMap((field) => worst(this.lazy.of(field).flatMap((lazy) => this.asRacy(lazy)))),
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

  private asDoubleCheck(lazy: LazyStore): Suspect | undefined {
    const check = lazy.checks.at(-1)!;
    if (check.isLocked || !lazy.isLocked || !lazy.checks.some(({ isLocked }) => isLocked)) return undefined;
    const peek = this.audiences.unlocked(check.read).at(0);
    if (peek === undefined || this.followsFailure(lazy) || this.setUp.isPartOfOperation(lazy)) return undefined;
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

  private asRacy(lazy: LazyStore): RacyInitialization[] {
    // A second test makes sense only under a lock, even if that is one of the program's own making.
    const [check, outer] = lazy.checks;
    if (check.isLocked || outer?.read.method === check.read.method || !this.isComputed(lazy)) return [];
    const audience = this.audiences.of(check.read);
    if (audience === undefined || this.isFilledAtStart(lazy) || this.isForgottenLock(lazy) || this.followsFailure(lazy))
      return [];
    const fault = this.faultOf(lazy, audience.occurrence);
    return this.hazardsOf(fault, check).map((hazard) => ({
      ...fault,
      hazard,
      audience,
      isHarmful: this.harm.ofRace({ ...fault, hazard }, audience),
    }));
  }

  private hazardsOf({ lazy, peek, nature, companions }: Omit<Suspect, "hazard">, check: Check): Hazard[] {
    const unfinished = this.unfinished(lazy);
    if (unfinished) return [unfinished];
    if (lazy.isFlag) return companions.length > 0 ? [{ kind: "duplicate" }] : [];
    const hazards: Hazard[] = nature.isStateful || nature.isSingleton ? [{ kind: "duplicate" }] : [];
    if (lazy.store.field.isVolatile || this.isOrdered(lazy, peek)) return hazards;
    if (nature.isFragile) hazards.push({ kind: "unordered" });
    const setter = this.setterOf(lazy.store.field);
    if (setter) hazards.push({ kind: "displaces", setter });
    const read = this.setUp.secondRead(check);
    return read ? [...hazards, { kind: "reread", read }] : hazards;
  }

  /** Where a client can put an object of its own into the field. */
  private setterOf(field: Field): Access | undefined {
    const setters = this.lazy
      .laterWriters(field)
      .filter((writer) => field.descriptor.length > 1 && this.lazy.isSetter(writer));
    return this.lazy.storesIn(setters, field).find((store) => this.analysis.idioms.isSetter(store));
  }

  /** Only an exception leads from a test to the store, which so records a failure, or starts to recover from one. */
  private followsFailure({ checks }: LazyStore): boolean {
    return checks.some(({ site, empty }) => {
      const dominators = dominatorsOf(this.analysis.program.body(site.method)!);
      let block: Block | undefined = site.instruction.block;
      for (let left = MAX_DOMINATORS; block !== undefined && block !== empty && left > 0; left--) {
        if (block.instructions.some(({ op }) => op === "caught")) return true;
        block = dominators.immediate(block);
      }
      return false;
    });
  }

  private unfinished(lazy: LazyStore): Hazard | undefined {
    const steps = this.setUp.lateSteps(lazy);
    const changed = steps.flatMap((step) => this.setUp.fieldsChangedBy(step));
    return steps.length > 0 ? { kind: "unfinished", steps, changed } : undefined;
  }

  private faultOf(lazy: LazyStore, peek: Occurrence): Omit<Suspect, "hazard"> {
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
    const { values } = this.analysis;
    const starters = field.owner.methodsNamed(field.isStatic ? "<clinit>" : "<init>");
    const callers = this.callersWithin(field.owner, checks.at(-1)!.read.method);
    const fills = values
      .storesTo(field)
      .filter(({ method, value }) => field.descriptor.length > 1 && values.sources(method, value).length > 0);
    return (
      starters.length > 0 &&
      starters.every((starter) => callers.has(starter) || fills.some(({ method }) => method === starter)) &&
      this.lazy.isOnlyFilled(field)
    );
  }

  /** The methods of a class that lead to a method, other than through a lambda, which may run later. */
  private callersWithin(type: JavaClass, callee: Method): Set<Method> {
    const methods = new Set([callee]);
    for (const method of methods)
      for (const caller of method.isLambdaBody ? [] : this.analysis.program.callers(method))
        if (caller.owner === type) methods.add(caller);
    return methods;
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
  const rank = ({ hazard, isHarmful }: Fault): number =>
    SEVERITY.indexOf(hazard.kind) + (isHarmful ? 0 : SEVERITY.length);
  return faults.toSorted((a, b) => rank(a) - rank(b)).slice(0, 1);
}
