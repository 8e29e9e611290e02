import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import type { Meeting } from "../../analysis/meetings.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { TESTS_THREAD } from "../../analysis/ordering.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { lasting, memo } from "../../program/memo.js";
import type { Discipline } from "../../inference/discipline.js";
import type { Races } from "./races.js";

/** A field that no lock guards, with a reason to think that two threads use it. */
export interface UnlockedField {
  readonly field: Field;
  /** Those that a client reaches with no lock. */
  readonly occurrences: readonly Occurrence[];
  readonly evidence: string;
}

/** A class that leaves more of its state than this unprotected is taken not to be meant for sharing. */
const MAX_FORGOTTEN_FIELDS = 2;
/** In a class this small, one volatile field speaks for the others. */
const FEW_FIELDS = 3;

/** Evidence of sharing for state that is under no lock. */
export class Sharing {
  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
    private readonly races: Races,
  ) {}

  /** The meetings on each field, and on each local variable. */
  meetings(): Meeting[][] {
    const meetings = this.analysis.meetings.filter(({ first: { touch }, reason, home }) => {
      const field = touch.access?.field;
      if (field && (!field.owner.isInput || this.analysis.declared.on(field).length > 0)) return false;
      return reason.kind !== "client" || !this.races.isDisclaimed(home.owner);
    });
    return groupBy(meetings, ({ first, home }) => first.touch.access?.field ?? home).flatMap((group) =>
      group[0].first.touch.access ? [group] : groupBy(group, ({ first }) => first.touch.place),
    );
  }

  readonly unlockedFields = memo<void, readonly UnlockedField[]>(() =>
    this.analysis.program.hierarchy.inputs.flatMap(this.unlockedIn),
  );

  private readonly unlockedIn = lasting((type: JavaClass): readonly UnlockedField[] =>
    this.races.isDisclaimed(type) ? [] : [...this.staticState(type), ...this.forgottenState(type)],
  );

  private staticState(type: JavaClass): UnlockedField[] {
    const { names, usage } = this.analysis.program;
    return type.fields.flatMap((field) => {
      if (!field.isStatic || !this.discipline.mayChange(field) || this.analysis.declared.on(field).length > 0)
        return [];
      if (usage.usersOf(field).every(({ isClassInitializer }) => isClassInitializer)) return [];
      const occurrences = this.unlocked(field).filter(({ context }) => this.isOpenToAll(startOf(context)));
      return occurrences.length > 0
        ? { field, occurrences, evidence: `${names.field(field)} is static, and any thread may call <entry>.` }
        : [];
    });
  }

  /** A subclass is a client too, and has no more reason than any other to lock around static state. */
  private isOpenToAll({ method, origin }: Context): boolean {
    const { program } = this.analysis;
    if (method.visibility === "protected") return !method.owner.isFinal && program.hierarchy.isExported(method.owner);
    return origin === "entry" && method.visibility === "public";
  }

  /** The few fields that a class has left out, where it protects the rest of its state. */
  private forgottenState(type: JavaClass): UnlockedField[] {
    const { program, locksets, values } = this.analysis;
    const fields = type.fields.filter((field) => !field.isStatic && !field.isCompilerMade);
    if (
      !fields.some(({ isVolatile }) => isVolatile) &&
      !type.methods.some((method) => !method.isStatic && !method.name.includes("$") && locksets.takesLocks(method))
    )
      return [];
    const isLazyValue = (field: Field): boolean => type.methodsNamed(`${field.name}$lzycompute`).length > 0;
    const changing = fields
      .filter((field) => !isLazyValue(field))
      .filter((field) => this.discipline.mayChange(field))
      .map((field) => this.discipline.of(field))
      .filter(({ field, occurrences }) =>
        occurrences.some(({ access }) => access.part === "contents" || !field.isVolatile),
      );
    const forgotten = changing.filter(
      ({ field, guard }) => !guard?.locks[0].path.isVisibleToCallers && this.analysis.declared.on(field).length === 0,
    );
    if (forgotten.length === 0 || forgotten.length > MAX_FORGOTTEN_FIELDS) return [];
    const isState = (field: Field): boolean =>
      this.analysis.accesses
        .of(field)
        .some(
          (access) =>
            access.isWrite && !access.method.isConstructor && !this.analysis.idioms.isLazyInitialization(access),
        );
    const locked = changing
      .filter(
        ({ field, guard, deliberate }) =>
          guard?.locks[0].path.root.kind === "this" &&
          deliberate.some(({ access }) => access.isWrite) &&
          this.races.on(field).length === 0,
      )
      .map(({ field }) => field);
    const kept = [...locked, ...fields.filter(({ isVolatile }) => isVolatile)].filter(isState);
    if (kept.length < forgotten.length || changing.length - locked.length > MAX_FORGOTTEN_FIELDS) return [];
    const how = kept[0].isVolatile ? "makes" : "locks around";
    // A volatile often serves one late reader of an object that is otherwise confined.
    const isWeak = kept[0].isVolatile;
    if (isWeak && !this.analysis.monitoring.isSelfContained(type)) return [];
    const usesKept = ({ method }: Access): boolean =>
      kept.some((field) => program.usage.usersOf(field).includes(method));
    if (
      isWeak &&
      fields.length > FEW_FIELDS &&
      !forgotten.some(({ occurrences }) => occurrences.some(({ access }) => access.isWrite && usesKept(access)))
    )
      return [];
    const evidence = `${program.names.type(type.name)} ${how} ${kept[0].name}${kept[0].isVolatile ? " volatile" : ""}, so it is meant to be shared.`;
    return forgotten.flatMap(({ field }) => {
      const isOwn = ({ context, access }: Occurrence): boolean =>
        access.path?.kind === "this" &&
        startOf(context).method.owner === type &&
        !program.models.taskMethods.has(startOf(context).method.name) &&
        !(
          isWeak &&
          access.part === "contents" &&
          !kept.some((each) => program.usage.readersOf(each).includes(access.method))
        );
      const occurrences = values.safetyOf(field) === "concurrent" ? [] : this.unlocked(field).filter(isOwn);
      return occurrences.length > 0 ? { field, occurrences, evidence } : [];
    });
  }

  private unlocked(field: Field): Occurrence[] {
    return this.discipline
      .of(field)
      .occurrences.filter(
        ({ access, context, locks, marks }) =>
          (access.part === "contents" || !field.isVolatile) &&
          (context.origin === "entry" || (field.isStatic && context.origin === "callback")) &&
          locks.length === 0 &&
          !(marks & TESTS_THREAD),
      );
  }
}
