import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import { type Guard, holding } from "../../analysis/guard.js";
import type { Lock } from "../../analysis/lock.js";
import { conflict } from "../../analysis/occurrences.js";
import { areOrdered, type Marks, TESTS_THREAD } from "../../analysis/ordering.js";
import { Field } from "../../program/declarations.js";
import { spellGuard } from "../../inference/candidates.js";
import { clientsHold } from "./clients.js";
import { type Discipline, placesOf } from "../../inference/discipline.js";
import type { Use } from "../../inference/ghosts/typing.js";
import { DESCRIBERS } from "./habits.js";

const MOSTLY = 3 / 4;

interface Side extends Use {
  readonly context: Context;
  readonly marks: Marks;
  readonly locks: readonly Lock[];
}

/** A use of an owned object that misses the lock which stands for its ghost parameter. */
export interface OwnedRace {
  /** The field through which the owner reaches the object. */
  readonly holder: Field;
  /** In the terms of the unguarded use's method. */
  readonly guard: Guard;
  readonly unguarded: Side;
  readonly rival: Side;
  readonly held: number;
  readonly uses: number;
}

/** Of the uses that the solver blames, finds those that a second thread can really meet. */
export class OwnedRaces {
  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {}

  /** Unless `isStrict`, only those that do harm. */
  find(isStrict: boolean): OwnedRace[] {
    return [...this.discipline.ghosts.values()].flatMap(({ locked }) =>
      locked.flatMap(({ slot, uses }) => {
        if (!(slot instanceof Field) || slot.isCompilerMade || this.analysis.declared.on(slot).length > 0) return [];
        const races = this.among(slot, uses);
        return isStrict || races.length === 0 ? races : this.harmful(races, uses);
      }),
    );
  }

  private among(holder: Field, uses: readonly Use[]): OwnedRace[] {
    const { contexts } = this.analysis;
    const sides = (use: Use, some: Use["contexts"]): Side[] =>
      some.map((each) => ({ ...use, ...each, locks: contexts.locksAt(use, each.context) }));
    const rivals = uses
      .flatMap((use) =>
        sides(
          use,
          use.contexts.filter((each) => !use.misses.includes(each)),
        ),
      )
      .sort((a, b) => Number(b.access.isWrite) - Number(a.access.isWrite));
    const counts = {
      held: placesOf(uses) - placesOf(uses.filter(({ misses }) => misses.length > 0)),
      uses: placesOf(uses),
    };
    return uses.flatMap((use) => {
      if (
        use.misses.length === 0 ||
        this.isTakenOut(use) ||
        !this.analysis.program.hierarchy.isPartOf(holder.owner, use.method.owner)
      )
        return [];
      const guard = {
        text: spellGuard(this.analysis, use.method.owner, use.lock, (value) =>
          this.analysis.program.body(use.method)?.nameOf(value),
        ),
        locks: [use.lock],
      };
      for (const unguarded of sides(use, use.misses)) {
        const rival = rivals.find((other) => this.canRace(unguarded, other));
        if (rival && !this.leavesItToClients(unguarded, guard)) return { holder, guard, unguarded, rival, ...counts };
      }
      return [];
    });
  }

  /** The object was fetched under the lock and is used after it, as one is that has been unlinked or replaced. */
  private isTakenOut({ method, load, instruction }: Use): boolean {
    const { locksets, program } = this.analysis;
    if (load === undefined || (program.fieldOf(load)?.isFinal && load.result === instruction.args[0])) return false;
    return (
      locksets.mayHold({ method, instruction: load }).length > locksets.mayHold({ method, instruction }).length ||
      (load.op === "invoke" && program.targets(load).some((getter) => locksets.takesLocks(getter)))
    );
  }

  private canRace(a: Side, b: Side): boolean {
    const { identity } = this.analysis;
    const ordered = ({ marks, context }: Side): Parameters<typeof areOrdered>[0] => ({
      marks,
      isInTask: context.origin === "thread",
    });
    if (!conflict(a.access, b.access) || (a.marks | b.marks) & TESTS_THREAD || areOrdered(ordered(a), ordered(b)))
      return false;
    if (this.locksWithin(a) && this.locksWithin(b)) return false;
    const classes = (side: Side): Lock[] => side.locks.map((lock) => identity.foreign(lock, side.method));
    const needed = identity.foreign(a.lock, a.method);
    return !classes(a).some((lock) => lock.path !== needed.path && lock.mode !== "read" && classes(b).includes(lock));
  }

  /** The object takes a lock of its own on the way to the access, as a concurrent one does for each of its parts. */
  private locksWithin({ instruction, calls, access }: Side): boolean {
    return (
      instruction !== access.instruction &&
      [...calls, access].some((site) => this.analysis.locksets.mayHold(site).length > 0)
    );
  }

  private leavesItToClients(side: Side, guard: Guard): boolean {
    const { identity, contexts } = this.analysis;
    return clientsHold(
      this.analysis,
      side.context,
      (context) =>
        holding(identity, side.method, contexts.locksAt(side, context), guard, undefined, side.method.owner) !== "none",
    );
  }

  private harmful(races: readonly OwnedRace[], uses: readonly Use[]): readonly OwnedRace[] {
    const { idioms, monitoring, values, program } = this.analysis;
    const [{ holder, unguarded }] = races;
    const isConfined = values.isOwned(holder) || !program.hierarchy.isExported(unguarded.access.field.owner);
    const locked = uses.filter(({ misses }) => misses.length === 0);
    const methodsOf = (some: readonly Use[]): number => new Set(some.map(({ method }) => method)).size;
    const harmful = races.filter(
      ({ unguarded: side }) =>
        !DESCRIBERS.test(startOf(side.context).method.name) &&
        !idioms.isInSetUp(side) &&
        !(monitoring.isLarge(holder.owner) && isNumberRead(side.access) && monitoring.isOnlyReturned(side)) &&
        !idioms.isLazyInitialization(side.access),
    );
    // A plain store and a plain load of one field are how objects are configured and looked at.
    const changes = [...locked, ...harmful.map((race) => race.unguarded)].some(({ access }) =>
      idioms.changesInPlace(access),
    );
    const isRule =
      locked.some(({ access }) => access.isWrite) &&
      methodsOf(locked) >= methodsOf(races.map((race) => race.unguarded));
    // In a larger design, an owner that locks only some of its uses as a rule has another way to keep the rest apart.
    const [{ held, uses: all }] = races;
    const isKept = monitoring.isSelfContained(holder.owner) || held >= MOSTLY * all;
    return isConfined && changes && isRule && isKept ? harmful : [];
  }
}

function isNumberRead({ isWrite, field }: Access): boolean {
  return !isWrite && field.descriptor.length === 1;
}
