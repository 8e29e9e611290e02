import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth, truthOnEdge } from "../../analysis/conditions.js";
import { startOf } from "../../analysis/contexts.js";
import type { Lock } from "../../analysis/lock.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import { BEFORE_SPAWN } from "../../analysis/ordering.js";
import { isStable } from "../../inference/candidates.js";
import type { Instruction } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { OBJECT } from "../../program/hierarchy.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import type { Acquisition, LockSites } from "./lock-sites.js";
import { isSetter, SetUp } from "./set-up.js";

/** A field whose object is locked, and that gets another object while threads may be using it. */
export interface Reassignment {
  readonly field: Field;
  readonly sites: readonly Acquisition[];
  readonly store: Site;
  /** The store is made under the lock that it replaces. */
  readonly isUnderOwnLock: boolean;
  /** Inside the first site, the field is tested for null, which it cannot be there. */
  readonly isTestedForNull: boolean;
}

export class ReassignedLocks {
  constructor(
    private readonly analysis: Analysis,
    private readonly sites: LockSites,
  ) {}

  of(field: Field, all: readonly Acquisition[], isStrict: boolean): Reassignment | undefined {
    const { accesses, occurrences } = this.analysis;
    if (field.isFinal || field.isCompilerMade || !field.owner.isInput) return undefined;
    const stores = accesses
      .of(field)
      .filter(({ part, isWrite }) => part === "field" && isWrite)
      .flatMap(occurrences.ofAccess)
      .filter((each) => !isSingleThreaded(each));
    const isUnderOwnLock = ({ locks }: Occurrence): boolean => locks.some(({ path }) => path.field === field);
    const late = stores.filter((store) => !this.clears(store.access) && !this.isSetUp(store));
    const inside = late.find(isUnderOwnLock);
    const alike = groupBy(all, (site) => this.sites.under(site));
    const nullTested = alike.find(([site]) => this.testsForNull(site, field))?.[0];
    const lazy = nullTested && stores.find((store) => isUnderOwnLock(store) && !this.clears(store.access));
    if (lazy && this.analysis.idioms.isLazyInitialization(lazy.access))
      return { field, sites: [nullTested, ...all], store: lazy.access, isUnderOwnLock: true, isTestedForNull: true };
    const store =
      inside ??
      late.find(({ access }) => this.replaces(access)) ??
      (isStrict ? stores.find(({ access }) => !this.clears(access)) : undefined);
    // In a large class, a lock that is swapped from outside it marks a change of mode or phase, made while all is quiet.
    if (store === undefined || !(isStrict || inside || this.analysis.monitoring.isCompact(field.owner)))
      return undefined;
    const harmed = isStrict
      ? all
      : alike
          .filter(([site]) => this.mayMeet(site, store.access) && this.reliesOnField(site, field))
          .flat()
          .filter((site) => !this.excludes(site, store));
    const sites = [...harmed.filter(({ method }) => method === store.access.method), ...harmed];
    return sites.length === 0
      ? undefined
      : { field, sites, store: store.access, isUnderOwnLock: store === inside, isTestedForNull: false };
  }

  private clears({ method, instruction }: Site): boolean {
    return constantTruth(this.analysis.program.body(method)!, instruction.args.at(-1)!) === false;
  }

  /** It gives the field its first object, or does so before the threads that lock it are started. */
  private isSetUp({ access, context, marks, locks }: Occurrence): boolean {
    const { idioms } = this.analysis;
    if (idioms.isLazyInitialization(access) || marks & BEFORE_SPAWN) return true;
    const { method } = startOf(context);
    return idioms.isInSetUp(access) || idioms.isInSetUp({ ...access, method }) || this.configures(method, locks);
  }

  /** It is one of a bean's setters, or it sets a size or a flag and takes no lock. */
  private configures(method: Method, locks: readonly Lock[]): boolean {
    if (!isSetter(method)) return false;
    const isTuning = method.parameterTypes.at(-1)!.length === 1 && locks.length === 0;
    return isTuning || new SetUp(this.analysis).isBean(method.owner);
  }

  /** A field that starts empty is as a rule filled once. It is otherwise if it serves only as a lock, made anew here. */
  private replaces({ field, method, instruction }: Access): boolean {
    const { program, values } = this.analysis;
    const isOnlyLock = field.type === OBJECT || program.models.isExplicitLock(field.type);
    const isNew = values.sources(method, instruction.args.at(-1)!).some((each) => each.instruction?.op === "new");
    return (isOnlyLock && isNew) || this.startsFilled(field);
  }

  private readonly startsFilled = memo((field: Field): boolean =>
    this.analysis.values
      .storesTo(field)
      .filter((store) => !this.clears(store))
      .flatMap(({ method }) => [
        method,
        ...(method.visibility === "private" ? this.analysis.program.callers(method) : []),
      ])
      .some((method) => method.isConstructor || method.isClassInitializer),
  );

  /**
   * Code that locks an object and uses only that object is right whatever the field holds by then. Code that reads the
   * field again, or uses other state, is not.
   */
  private reliesOnField(site: Acquisition, field: Field): boolean {
    const { program } = this.analysis;
    const { method } = site;
    return this.sites.under(site).some((each) => {
      if (each.op === "invoke")
        return (
          (!method.isStatic && each.args[0] === 0) ||
          (each.operand.dispatch === "static" && each.operand.method.owner === method.owner.name)
        );
      const used = program.fieldOf(each);
      if (used === undefined || used.isCompilerMade) return false;
      return (
        used === field || (each.args[0] !== site.object && (!used.isFinal || this.analysis.accesses.hasContents(used)))
      );
    });
  }

  /** Two subclasses that each use the field of `this` have no object in common. */
  private mayMeet({ method, lock }: Acquisition, store: Access): boolean {
    const areOwn = lock.path.parent?.kind === "this" && store.path?.kind === "this";
    return !areOwn || this.analysis.program.hierarchy.areRelated(method.owner.name, store.method.owner.name);
  }

  /** A lock that stays the same keeps the store out while the site runs. */
  private excludes(site: Acquisition, store: Occurrence): boolean {
    const { contexts, identity } = this.analysis;
    const around = store.locks
      .filter((lock) => isStable(this.analysis, lock) && lock.path.field !== store.access.field)
      .map((lock) => identity.foreign(lock, store.access.method));
    return contexts
      .of(site.method)
      .every((context) =>
        contexts
          .locksAt(site, context)
          .some((held) => around.some((lock) => identity.match(site.method, lock, held) !== "distinct")),
      );
  }

  private testsForNull(site: Acquisition, field: Field): boolean {
    const { program } = this.analysis;
    const body = program.body(site.method)!;
    return this.sites.under(site).some(({ op, block }: Instruction) => {
      const tested = op === "if" ? truthOnEdge(body, block, 0)?.value : undefined;
      const load = tested === undefined ? undefined : body.definitions[tested];
      return load !== undefined && program.fieldOf(load) === field;
    });
  }
}
