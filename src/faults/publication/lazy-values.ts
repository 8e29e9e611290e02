import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth } from "../../analysis/conditions.js";
import type { Path } from "../../analysis/path.js";
import type { Value } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import type { EmptyTest, EmptyTests } from "./empty-tests.js";
import { fieldAccess } from "./field-access.js";

/** A test on the way to a lazy store. */
export interface Check extends EmptyTest {
  /** In the test's method: the store, or the call that leads to it. */
  readonly site: Site;
  /** Some method from the outermost test down holds a lock at the read. */
  readonly isLocked: boolean;
}

/** A store that happens because its field was found unset. */
export interface LazyStore {
  readonly store: Access;
  /** What is stored, in the outermost method that has it. */
  readonly value: { readonly method: Method; readonly value: Value };
  /** The innermost first. Never empty. */
  readonly checks: readonly Check[];
  /** Some method from the outermost test down holds a lock at the store. */
  readonly isLocked: boolean;
  /** It stores `true`, to say that other state is ready. */
  readonly isFlag: boolean;
}

interface Climb extends Omit<LazyStore, "isFlag"> {
  readonly site: Site;
  readonly object: Path | undefined;
  readonly depth: number;
}

const MAX_HELPER_DEPTH = 2;
const MAX_CALLERS = 12;
/** A field with more is no lazy value. */
const MAX_STORES = 24;

/** Finds lazy initialisation, also where the test and the store are in different methods of a class. */
export class LazyValues {
  constructor(
    private readonly analysis: Analysis,
    private readonly tests: EmptyTests,
  ) {}

  /** The methods that write a field once its object may be shared. Builds no SSA. */
  readonly laterWriters = memo((field: Field): readonly Method[] => {
    const { usage, models } = this.analysis.program;
    if (field.isFinal || field.isCompilerMade) return [];
    return usage
      .writersOf(field)
      .filter((writer) => !writer.isClassInitializer && (field.isStatic || !models.runsAlone(writer)));
  });

  readonly of = memo((field: Field): readonly LazyStore[] => {
    const writers = this.laterWriters(field);
    if (writers.length === 0 || writers.length > MAX_STORES) return [];
    const readers = new Set(this.analysis.program.usage.readersOf(field));
    // A public setter is there for clients. Scala writes one for every variable.
    const mayBeLazy = (writer: Method): boolean =>
      readers.has(writer) || !this.isSetter(writer) || writer.name.endsWith("_$eq");
    const stores = this.storesIn(writers.filter(mayBeLazy), field);
    return stores.length > MAX_STORES ? [] : stores.flatMap((store) => this.climb(store));
  });

  /** All that is ever done to it after construction is to fill it in. */
  readonly isOnlyFilled = memo((field: Field): boolean => {
    const lazy = new Set(this.of(field).map(({ store }) => store.instruction));
    const writers = this.laterWriters(field);
    return lazy.size > 0 && this.storesIn(writers, field).every(({ instruction }) => lazy.has(instruction));
  });

  storesIn(methods: readonly Method[], field: Field): Access[] {
    const { program, aliases } = this.analysis;
    return methods.flatMap((method) =>
      program.storesIn(method, field).map((instruction) => fieldAccess(aliases, { method, instruction }, field)),
    );
  }

  isSetter({ visibility, descriptor }: Method): boolean {
    return visibility === "public" && descriptor.endsWith(")V") && descriptor !== "()V";
  }

  private climb(store: Access): LazyStore[] {
    const { program } = this.analysis;
    const value = { method: store.method, value: store.instruction.args.at(-1)! };
    const found: LazyStore[] = [];
    const climbs: Climb[] = [{ store, value, checks: [], isLocked: false, site: store, object: store.path, depth: 0 }];
    for (const below of climbs) {
      const climb = this.withChecks(below);
      const truth = constantTruth(program.body(climb.value.method)!, climb.value.value);
      if (truth === false) continue;
      if (climb.checks.length > below.checks.length)
        found.push({ ...climb, isFlag: truth === true && store.field.descriptor === "Z" });
      if (climb.depth < MAX_HELPER_DEPTH && climb.checks.every(({ isLocked }) => isLocked))
        climbs.push(...this.inCallers(climb));
    }
    return found;
  }

  private withChecks(climb: Climb): Climb {
    const { site, store, object } = climb;
    const holdsLock = (at: Site): boolean => this.analysis.locksets.mayHold(at).length > 0;
    const isLocked = holdsLock(site);
    const own = this.tests
      .before(site)
      .filter(({ read }) => read.field === store.field && read.path === object)
      .map((test) => ({ ...test, site, isLocked: holdsLock(test.read) }));
    const inner = climb.checks.map((check) => ({ ...check, isLocked: check.isLocked || isLocked }));
    return { ...climb, checks: [...inner, ...own], isLocked: climb.isLocked || isLocked };
  }

  private inCallers(climb: Climb): Climb[] {
    const { program, aliases } = this.analysis;
    const { method } = climb.site;
    const { field } = climb.store;
    if (method.isConstructor || (climb.object && !climb.object.isVisibleToCallers)) return [];
    const callers = program.callers(method);
    if (callers.length > MAX_CALLERS) return [];
    const isArgument =
      climb.value.method === method && program.body(method)!.definitions[climb.value.value] === undefined;
    return callers
      .filter((caller) => caller !== method && program.hierarchy.isPartOf(field.owner, caller.owner))
      .flatMap((caller) =>
        program
          .callsFrom(caller, method)
          .filter(({ op }) => op === "invoke")
          .slice(0, MAX_CALLERS)
          .map((instruction) => ({
            ...climb,
            site: { method: caller, instruction },
            object: climb.object && aliases.inCaller(climb.object, caller, instruction),
            value: isArgument ? { method: caller, value: instruction.args[climb.value.value] } : climb.value,
            depth: climb.depth + 1,
          })),
      );
  }
}
