import type { Analysis } from "../../analysis/analysis.js";
import { startOf, type Context } from "../../analysis/contexts.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Discipline } from "../../inference/discipline.js";

/** Tells from how a class treats its state as a whole whether threads are meant to call it at the same time. */
export class Intent {
  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {}

  /** It says that it is thread-safe, or each field that changes is volatile or has a guard. */
  isWhollyProtected(type: JavaClass): boolean {
    return this.tally(type).unprotected === 0;
  }

  isMostlyProtected(type: JavaClass): boolean {
    const { unprotected, protected: kept } = this.tally(type);
    return 2 * unprotected <= kept + 1;
  }

  /**
   * For a public method that the program itself calls: some caller is a thread, or a class that is meant to be shared.
   * If all are ordinary classes, its object is as a rule theirs alone.
   */
  hasConcurrentClients(context: Context): boolean {
    const { contexts, locksets } = this.analysis;
    let isCalled = false;
    for (const outer of context.origin === "entry" ? contexts.withOutsideCallers(context) : []) {
      const { owner } = startOf(outer).method;
      const isShared =
        owner.methods.some((method) => locksets.takesLocks(method)) ||
        owner.fields.some(({ isVolatile }) => isVolatile) ||
        this.tally(owner).protected === 0;
      if (outer.origin === "thread" || (outer.origin === "entry" && isShared && this.isWhollyProtected(owner)))
        return true;
      isCalled ||= outer.origin !== "init";
    }
    return !isCalled;
  }

  private readonly tally = memo((type: JavaClass): { protected: number; unprotected: number } => {
    const { hierarchy, usage, models } = this.analysis.program;
    const lineage = hierarchy.lineage(type.name);
    if (lineage.some((above) => above.annotation("ThreadSafe"))) return { protected: 1, unprotected: 0 };
    if (models.hasOneUser(type.name) && !type.methods.some(({ isSynchronized }) => isSynchronized))
      return { protected: 0, unprotected: 1 };
    const fields = lineage.flatMap((above) =>
      above.isInput ? above.fields.filter(({ isStatic, isCompilerMade }) => !isStatic && !isCompilerMade) : [],
    );
    const changing = fields.filter((field) => this.discipline.mayChange(field) && this.changes(field));
    const unprotected = changing.filter((field) => !this.isGuarded(field)).length;
    const volatiles = fields.filter(
      (field) => field.isVolatile && usage.writersOf(field).some(({ isConstructor }) => !isConstructor),
    ).length;
    return { protected: volatiles + changing.length - unprotected, unprotected };
  });

  private changes(field: Field): boolean {
    const { occurrences } = this.discipline.of(field);
    return occurrences.some(
      ({ access }) =>
        access.isWrite &&
        !(field.isVolatile && access.part === "field") &&
        !this.analysis.idioms.isLazyInitialization(access),
    );
  }

  private isGuarded(field: Field): boolean {
    return (
      this.analysis.declared.on(field).length > 0 ||
      this.discipline.of(field).deliberate.some(({ access }) => access.isWrite)
    );
  }
}
