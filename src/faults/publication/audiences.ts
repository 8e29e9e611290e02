import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { startOf } from "../../analysis/contexts.js";
import type { Meeting } from "../../analysis/meetings.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import { AFTER_CLAIM, TESTS_THREAD } from "../../analysis/ordering.js";
import type { Inference } from "../races/inference.js";
import type { UnlockedField } from "../races/sharing.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { lasting, memo } from "../../program/memo.js";
import type { Designs } from "./designs.js";
import type { Knowledge } from "./knowledge.js";
import type { LazyValues } from "./lazy-values.js";

/** A reason to think that two threads run some code at once. */
export interface Audience {
  readonly occurrence: Occurrence;
  /**
   * From the strongest. `distant` is a thread root in other code that reaches the object. `client` is a task that meets its class's public methods, which many classes order by other
   * means. `value` says only that the object seems never to change, which invites sharing.
   */
  readonly kind:
    "static" | "threads" | "contract" | "singleton" | "distant" | "locking" | "client" | "volatile" | "value";
  readonly evidence: string;
}

type Reason = Omit<Audience, "occurrence">;

const STARTS = /^(?:start|init|initiali[sz]e|activated?)$/;

/** Evidence of sharing for code that looks harmless to its author, because it seems only to read. */
export class Audiences {
  constructor(
    private readonly analysis: Analysis,
    private readonly inference: Inference,
    private readonly knowledge: Knowledge,
    private readonly lazy: LazyValues,
    private readonly designs: Designs,
  ) {}

  /** The ways in which an access is reached with no lock that could keep a second thread out. */
  unlocked(access: Access): Occurrence[] {
    return this.analysis.occurrences
      .ofAccess(access)
      .filter(
        (each) =>
          !isSingleThreaded(each) &&
          !(each.marks & (TESTS_THREAD | AFTER_CLAIM)) &&
          (each.locks.length === 0 ||
            (access.field.isStatic && this.inference.races.holdsOnlyInstanceLocks(access, each.locks))),
      );
  }

  of(access: Access): Audience | undefined {
    const { field } = access;
    if (this.inference.races.isDisclaimed(field.owner)) return undefined;
    const occurrences = this.unlocked(access);
    const open = occurrences.find((each) => this.isOpen(each));
    if (open && field.isStatic) {
      if (this.knowledge.isUserInterface(field)) return undefined;
      const { names } = this.analysis.program;
      const evidence = `${names.field(field)} is static, and any thread may call ${names.method(startOf(open.context).method)}.`;
      return { occurrence: open, kind: "static", evidence };
    }
    const task = field.isStatic ? occurrences.find((each) => this.isOneOfManyTasks(each)) : undefined;
    if (task) {
      const { names } = this.analysis.program;
      const evidence = `${names.field(field)} is static, and several threads may run ${names.code(startOf(task.context).method)}.`;
      return { occurrence: task, kind: "static", evidence };
    }
    const met = occurrences.length > 0 ? this.meetingAt(access) : undefined;
    if (met) {
      const occurrence = occurrences.find(({ isInTask }) => isInTask) ?? occurrences[0];
      const isNear = this.analysis.program.hierarchy.isPartOf(field.owner, met.home.owner);
      return {
        occurrence,
        kind: met.reason.kind === "client" ? "client" : isNear ? "threads" : "distant",
        evidence: this.evidenceOf(met),
      };
    }
    const reason =
      open && access.path?.kind === "this" ? (this.ofClass(field.owner) ?? this.ofVolatile(field)) : undefined;
    return reason && { occurrence: open!, ...reason };
  }

  /** Static state is reached from a method such as `start`, which a program calls once, and so with no lock. */
  isStartUp({ access: { field }, context, locks }: Occurrence): boolean {
    const { method, origin } = startOf(context);
    const isStarter = origin !== "thread" && method.descriptor === "()V" && STARTS.test(method.name);
    return isStarter && field.isStatic && locks.length === 0 && !this.designs.isSmall(field.owner);
  }

  /** False only if `of` finds nothing for any access to the field. Builds no SSA. */
  readonly mayBeShared = lasting(
    (field: Field): boolean => field.isStatic || this.meetings().has(field) || this.mayShare(field.owner),
  );

  evidenceOf({ first, second, reason }: Meeting): string {
    const { names } = this.analysis.program;
    if (reason.kind === "contract") return `${names.type(reason.type.name)} is ${reason.contract}.`;
    const task = (first.task ?? second.task)!;
    return `${names.method(task.method)} runs ${names.code(task.body)} on ${first.task === second.task ? "several threads" : "another thread"}.`;
  }

  /** The unlocked uses of the instance fields of enums and other singletons, which are as shared as static fields. */
  singletonState(): UnlockedField[] {
    return this.analysis.program.hierarchy.inputs.flatMap(this.singletonStateIn);
  }

  private readonly singletonStateIn = lasting((type: JavaClass): readonly UnlockedField[] => {
    const { discipline, races } = this.inference;
    const fields = type.fields.filter((field) => !field.isStatic && discipline.mayChange(field));
    const evidence = fields.length > 0 && !races.isDisclaimed(type) ? this.singletonReason(type) : undefined;
    if (evidence === undefined) return [];
    return fields.flatMap((field) => {
      const { occurrences: all, deliberate } = discipline.of(field);
      const occurrences = all.filter(
        ({ access, context, locks }) =>
          context.origin === "entry" &&
          locks.length === 0 &&
          startOf(context).method.visibility === "public" &&
          (access.part === "contents" || !field.isVolatile) &&
          !this.analysis.idioms.isInSetUp(access),
      );
      const isJudged = deliberate.length === 0 && this.analysis.declared.on(field).length === 0;
      return isJudged && occurrences.length > 0 ? { field, occurrences, evidence } : [];
    });
  });

  /** Its class's instances are all in static fields, or a container makes just one. */
  readonly singletonReason = memo((type: JavaClass): string | undefined => {
    const { names, usage, hierarchy } = this.analysis.program;
    const name = names.type(type.name);
    const annotation = this.knowledge.singletonAnnotationOf(type);
    if (annotation) return `${name} is annotated @${annotation}, so one instance serves all threads.`;
    if (hierarchy.isSubtype(type.name, "java/lang/Enum"))
      return `${name} is an enum, and all threads share its constants.`;
    const creators = usage.creatorsOf(type.name);
    const isKept =
      creators.length === 1 &&
      creators[0].isClassInitializer &&
      creators[0].owner.fields.some((field) => field.isStatic && field.type === type.name) &&
      type.methodsNamed("<init>").every(({ visibility, isSynthetic }) => visibility === "private" || isSynthetic);
    return isKept ? `The only instance of ${name} is in a static field.` : undefined;
  });

  /** Whoever runs a callback may keep calls on one object apart, but hardly those on all objects. */
  private isOpen({ access, context }: Occurrence): boolean {
    const { origin } = context;
    const { method } = startOf(context);
    return (
      origin === "entry" ||
      (origin === "callback" && access.field.isStatic && (method.visibility !== "private" || method.isLambdaBody))
    );
  }

  /** An instance starts it, and there may be many instances. */
  private isOneOfManyTasks({ context }: Occurrence): boolean {
    const { method: root, from } = startOf(context);
    if (context.origin !== "thread") return false;
    const starter = from?.method ?? this.analysis.tasks.find(({ body }) => body === root)?.method;
    return starter !== undefined && !starter.isStatic && this.singletonReason(starter.owner) === undefined;
  }

  private ofVolatile({ isVolatile, name }: Field): Reason | undefined {
    return isVolatile ? { kind: "volatile", evidence: `${name} is volatile, so it is meant to be shared.` } : undefined;
  }

  private readonly meetings = memo<void, ReadonlyMap<Field | undefined, readonly Meeting[]>>(() =>
    indexBy(this.inference.sharing.meetings().flat(), ({ first }) => first.touch.access?.field),
  );

  private meetingAt({ field, method }: Access): Meeting | undefined {
    const met = this.meetings()
      .get(field)
      ?.filter(({ first, second }) => first.touch.method === method && second.touch.method === method);
    return met?.find(({ reason }) => reason.kind !== "client") ?? met?.at(0);
  }

  private readonly mayShare = memo(
    (type: JavaClass): boolean =>
      this.declaredReason(type) !== undefined || this.usesLocks(type) || this.mayBeValue(type),
  );

  private readonly ofClass = memo((type: JavaClass): Reason | undefined => {
    const { names, models } = this.analysis.program;
    const declared = this.declaredReason(type);
    if (declared || models.hasOneUser(type.name)) return declared;
    const name = names.type(type.name);
    const kept = this.usesLocks(type) ? this.protectedState(type) : [];
    if (kept.length > 0)
      return {
        kind: kept.every(({ isVolatile }) => isVolatile) ? "volatile" : "locking",
        evidence: `${name} protects the rest of its state, so it is meant to be shared.`,
      };
    return this.mayBeValue(type) && this.fieldsOf(type).every((field) => this.seemsConstant(field))
      ? {
          kind: "value",
          evidence: `Nothing else in ${name} changes after construction, so callers will share an instance without a lock.`,
        }
      : undefined;
  });

  private declaredReason(type: JavaClass): Reason | undefined {
    const { names, hierarchy, models } = this.analysis.program;
    const safe = hierarchy.lineage(type.name).find((above) => above.annotation("ThreadSafe"));
    const promiser = safe ?? this.knowledge.promiserOf(type);
    if (promiser)
      return {
        kind: "contract",
        evidence: `${names.type(promiser.name)} is annotated @${safe ? "ThreadSafe" : "Immutable"}.`,
      };
    const role = type.methods.map(({ name }) => models.concurrentEntries.get({ owner: type.name, name })).find(Boolean);
    if (role)
      return {
        kind: "contract",
        evidence: `${names.type(type.name)} is ${role}, and one instance serves all requests.`,
      };
    const evidence = this.singletonReason(type);
    return evidence === undefined ? undefined : { kind: "singleton", evidence };
  }

  private usesLocks(type: JavaClass): boolean {
    return (
      type.fields.some((field) => field.isVolatile && !field.isStatic && !field.isCompilerMade) ||
      type.methods.some((method) => !method.isStatic && this.analysis.locksets.takesLocks(method))
    );
  }

  /** The state other than caches, if all of it is kept safe. */
  private protectedState(type: JavaClass): Field[] {
    const { discipline } = this.inference;
    // This much can be told without SSA, and settles it for most classes.
    const isPlainlyOpen = (field: Field): boolean =>
      !field.isVolatile &&
      this.analysis.declared.on(field).length === 0 &&
      this.lazy
        .laterWriters(field)
        .some(
          (writer) =>
            this.lazy.isSetter(writer) &&
            !this.analysis.locksets.takesLocks(writer) &&
            !this.analysis.program.usage.readersOf(field).includes(writer),
        );
    if (this.fieldsOf(type).some(isPlainlyOpen)) return [];
    const state = this.fieldsOf(type).filter(
      (field) => !this.knowledge.isTool(field.type) && !this.seemsConstant(field),
    );
    const isKept = (field: Field): boolean =>
      field.isVolatile ||
      this.analysis.declared.on(field).length > 0 ||
      (discipline.of(field).deliberate.length > 0 && discipline.of(field).missing.length === 0);
    return state.every(isKept) ? state : [];
  }

  private fieldsOf(type: JavaClass): Field[] {
    return this.analysis.program.hierarchy
      .lineage(type.name)
      .flatMap(({ fields, isInput }) =>
        isInput ? fields.filter((each) => !each.isStatic && !each.isCompilerMade) : [],
      );
  }

  /** Constructors give it its state, and only methods that look like getters write a field. */
  private mayBeValue(type: JavaClass): boolean {
    const { usage, hierarchy } = this.analysis.program;
    const fields = this.fieldsOf(type);
    return (
      hierarchy.isExported(type) &&
      fields.some((field) => this.lazy.laterWriters(field).length === 0 && usage.writersOf(field).length > 0) &&
      fields.every((field) =>
        this.lazy
          .laterWriters(field)
          .every((writer) => /^\(\)[^V]/.test(writer.descriptor) || writer.visibility === "private"),
      )
    );
  }

  private seemsConstant(field: Field): boolean {
    if (this.lazy.laterWriters(field).length > 0) return this.lazy.isOnlyFilled(field);
    const { discipline } = this.inference;
    return (
      this.knowledge.isTool(field.type) || !discipline.mayChange(field) || discipline.of(field).occurrences.length === 0
    );
  }
}
