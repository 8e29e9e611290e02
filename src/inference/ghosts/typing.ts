import type { Analysis } from "../../analysis/analysis.js";
import type { Lock } from "../../analysis/lock.js";
import type { Field, JavaClass } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { input, lasting } from "../../program/memo.js";
import { Ledger } from "../../program/state.js";
import { Batch, type Solution } from "../../sat/solve.js";
import { GhostConstraints, type Obligation, type Requirement } from "./obligations.js";
import type { Scope } from "./scope.js";
import type { Option, Slot } from "./types.js";

/** An obligation, with the lock that the solution makes of its ghost. */
export interface Use extends Omit<Obligation, "options" | "when">, Pick<Option, "lock" | "load" | "slot" | "declared"> {
  /** The contexts that do not hold the lock. */
  readonly misses: Obligation["contexts"];
}

/** The objects of one field, parameter or local variable, which one lock stands for the ghost parameter of. */
export interface Instantiation {
  readonly slot: Slot;
  /** In the terms of the slot's class or method. */
  readonly declared: Lock;
  readonly uses: readonly Use[];
}

/** How a field is typed with a ghost parameter as its guard. */
export interface GhostTyping {
  readonly field: Field;
  /** Those whose lock is a real one, and is held at some use. */
  readonly locked: readonly Instantiation[];
  /** The uses that miss their lock, or that have none, in all instantiations. */
  readonly misses: number;
  /** Every object that was typed belongs to one thread. */
  readonly isThreadLocal: boolean;
  readonly requirements: readonly Requirement[];
  readonly isOptimal: boolean;
}

export class GhostTyper {
  private readonly files = new Ledger<Field, ReadonlySet<JavaClass>>();
  private readonly filesOf = input((field: Field) => this.files.get(field)!);
  private readonly solutions = new WeakMap<GhostConstraints, Solution>();

  constructor(
    private readonly analysis: Analysis,
    private readonly scope: Scope,
    /** Whether a field's typing is worth solving for. */
    private readonly isWanted: (system: GhostConstraints) => boolean,
  ) {}

  /** Solves the constraints of each field, over the code in the given top-level classes. A field that no owner's code reaches gets no typing. */
  async type(
    fields: ReadonlyMap<Field, ReadonlySet<JavaClass>>,
    onProgress: (done: number, total: number) => void,
  ): Promise<GhostTyping[]> {
    const batch = new Batch();
    const typings: GhostTyping[] = [];
    // One at a time, so that no formula is kept while the next is built.
    for (const [done, [field, files]] of [...fields].entries()) {
      onProgress(done, fields.size);
      this.files.set(field, files);
      const system = this.systemOf(field);
      if (system === undefined) continue;
      if (!this.solutions.has(system)) this.solutions.set(system, await batch.solve(system.formula));
      typings.push(this.typingOf(system));
    }
    return typings;
  }

  private readonly systemOf = lasting((field: Field): GhostConstraints | undefined => {
    const { analysis, scope } = this;
    const all = analysis.accesses
      .of(field)
      .filter(({ part }) => part === "contents" || !(field.isFinal || field.isVolatile));
    const changing = new Set(
      all.flatMap(({ part, isWrite, method }) => (isWrite && !method.isConstructor ? part : [])),
    );
    const accesses = all.filter(({ part }) => changing.has(part));
    const system = new GhostConstraints(analysis, scope, field, accesses, this.filesOf(field));
    if (system.isTooLarge || system.obligations.length === 0 || !this.isWanted(system)) return undefined;
    system.complete();
    return system.isTooLarge ? undefined : system;
  });

  private readonly typingOf = lasting((system: GhostConstraints): GhostTyping => {
    const { scope } = this;
    const solution = this.solutions.get(system)!;
    const isPassedOn = ({ method }: Obligation, lock: Lock): boolean =>
      scope.isGhost(lock) && system.canRequire(method, lock);
    const uses = system.obligations.flatMap((obligation) =>
      groupBy(
        obligation.options.filter(
          ({ when, lock }) => solution.holds(obligation.when) && solution.holds(when) && !isPassedOn(obligation, lock),
        ),
        ({ slot }) => slot,
      ).flatMap(([{ lock, load, slot, declared }]) =>
        obligation.contexts.length === 0
          ? []
          : { ...obligation, lock, load, slot, declared, misses: system.missesOf(obligation, lock) },
      ),
    );
    const isHeldSomewhere = (use: Use): boolean => scope.isReal(use.lock) && use.misses.length < use.contexts.length;
    return {
      field: system.field,
      locked: groupBy(uses, ({ slot }) => slot)
        .filter((group) => group.some(isHeldSomewhere))
        .map((group) => ({ slot: group[0].slot, declared: group[0].declared, uses: group })),
      misses: uses.filter(({ misses }) => misses.length > 0).length,
      isThreadLocal: uses.length > 0 && uses.every(({ lock, misses }) => !scope.isReal(lock) && misses.length === 0),
      requirements: system.requirements.filter(({ when }) => solution.holds(when)),
      isOptimal: solution.isOptimal,
    };
  });
}
