import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import type { Meeting, Party } from "../../analysis/meetings.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { type Discipline, type FieldDiscipline, placesOf } from "../../inference/discipline.js";
import type { JavaClass } from "../../program/declarations.js";
import { groupBy } from "../../program/group-by.js";
import { census } from "./census.js";
import { clientsHold } from "./clients.js";
import { byGravity, type Damage, Damages } from "./damage.js";
import { Phases } from "./phases.js";
import type { Practice } from "./practice.js";
import type { Race } from "./races.js";

const MAX_RIVALS = 48;
const SIBLINGS = 2;

/**
 * Picks the races that `recommended` reports. In real libraries, nearly all races that give no more than a late value
 * are accepted by their authors, or are excluded by an order of calls that the code does not show. So it takes damage
 * that can be seen. The exception is a class that stands by itself: see `Monitoring.isSelfContained`.
 */
export class Gravity {
  private readonly damages: Damages;
  private readonly phases: Phases;

  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
    private readonly practice: Practice,
  ) {
    this.damages = new Damages(analysis);
    this.phases = new Phases(analysis, practice);
  }

  /** All of a field's races, the worst first and each with its worst rival, if one of them is grave. Otherwise none. */
  among(races: readonly Race[], inferred: FieldDiscipline): readonly Race[] {
    const rivals = groupBy(inferred.deliberate, ({ access }) => access)
      .sort(([a], [b]) => Number(b.access.isWrite) - Number(a.access.isWrite))
      .slice(0, MAX_RIVALS)
      .flat();
    const weighed = races.map((race) => this.worst(race, rivals)).sort((a, b) => byGravity(a.damage, b.damage));
    const lacksSynchronized = this.lackOfSynchronized(inferred);
    const isAlone = this.analysis.monitoring.isSelfContained(inferred.field.owner);
    const isShared = isAlone || this.isMeantToBeShared(inferred);
    const grave = weighed.filter(
      (race) =>
        (lacksSynchronized(race.unguarded) && !this.isMerelyPublic(race.unguarded, inferred)) ||
        (isShared && !this.isSetUp(race.unguarded.access) && (isAlone || this.doesDamage(race, inferred))),
    );
    return grave.length === 0 ? [] : [...new Set([...grave, ...weighed])];
  }

  /** The unlocked reads that follow a test of the field, which is cleared under the lock. */
  clearedAmong(races: readonly Race[], { field, deliberate }: FieldDiscipline): Race[] {
    const clears =
      field.descriptor.length > 1 ? deliberate.filter(({ access }) => this.analysis.idioms.storesNull(access)) : [];
    const rivals = clears.slice(0, MAX_RIVALS);
    return races.filter(
      (race) =>
        rivals.length > 0 && !race.unguarded.access.isWrite && this.worst(race, rivals).damage === "cleared-after-test",
    );
  }

  /** For a write that two threads can do at once. */
  isGraveWrite(write: Access): boolean {
    const { monitoring } = this.analysis;
    const { field, part } = write;
    if (this.isSetUp(write)) return false;
    if (monitoring.isSelfContained(field.owner)) return true;
    if (part === "contents") return this.damages.between(write, write) !== "late-value";
    // In a class with other work to do, a number that only grows makes labels, and a repeat is hardly ever minded.
    return monitoring.isBalance(field) || (monitoring.isCompact(field.owner) && !monitoring.isOnlyWatched(field));
  }

  isGraveMeeting({ first, second, reason, home }: Meeting): boolean {
    const [a, b] = [first.touch.access, second.touch.access];
    if (a === undefined || b === undefined) return true;
    if (this.areSelfContained(a.field.owner, home.owner)) return true;
    const isSettingUp = ({ task, touch }: Party): boolean =>
      reason.kind === "client" && !task && this.practice.begins((touch.calls.at(0) ?? touch).method);
    if (this.isSetUp(a) || [first, second].some(isSettingUp)) return false;
    const { idioms, monitoring } = this.analysis;
    const update = [a, b].find((each) => each.part === "field" && idioms.isUpdate(each));
    if (update && (monitoring.isOnlyWatched(a.field) || (a.field.isStatic && !this.isGraveWrite(update)))) return false;
    const damage = this.damages.between(a, b);
    if (damage !== "late-value") return this.isMinded(damage, a, b);
    // One request sees another's data, or a method asks for the result of a task that it has not waited for.
    const isAsking = ({ task, touch }: Party): boolean =>
      !task && !touch.isWrite && (reason.kind === "contract" || touch.calls.length === 0);
    const isSetter = [first, second].some(({ task, touch }) => !task && idioms.isSetter(touch.access!));
    return reason.kind !== "client" && !isSetter && [first, second].some(isAsking);
  }

  /** The class that starts the threads stands by itself, and what they share is simple. */
  private areSelfContained(shared: JavaClass, starter: JavaClass): boolean {
    const { monitoring } = this.analysis;
    return monitoring.isCompact(shared) && monitoring.isSelfContained(starter);
  }

  private worst(race: Race, rivals: readonly Occurrence[]): Required<Race> {
    const { unguarded } = race;
    let worst = { ...race, damage: this.damages.between(unguarded.access, race.rival.access) };
    for (const rival of rivals) {
      if (rival.access.part !== unguarded.access.part) continue;
      const damage = this.damages.between(unguarded.access, rival.access);
      const isWorse =
        (byGravity(damage, worst.damage) || Number(this.isBeginning(rival)) - Number(this.isBeginning(worst.rival))) <
        0;
      if (isWorse && this.discipline.canRace(unguarded, rival)) worst = { unguarded, rival, damage };
    }
    return worst;
  }

  private isBeginning({ access: { field, method } }: Occurrence): boolean {
    return !field.isStatic && this.practice.begins(method);
  }

  /** A thread of the class's own uses the field, or else nothing says that its lock is there for something else. */
  private isMeantToBeShared({ field, guard, occurrences, deliberate, missing }: FieldDiscipline): boolean {
    const { hierarchy, models } = this.analysis.program;
    const isOnOwnThread = ({ context }: Occurrence): boolean =>
      context.origin === "thread" && hierarchy.isPartOf(field.owner, startOf(context).method.owner);
    if (field.isStatic || occurrences.some(isOnOwnThread)) return true;
    return (
      !models.hasOneUser(field.owner.name) &&
      !guard!.locks[0].path.isGlobal &&
      census(this.analysis, field, missing, "unlocked") <= census(this.analysis, field, deliberate, "locked") + 1
    );
  }

  private isSetUp(access: Access): boolean {
    return (
      access.part === "contents" && (this.phases.isConfiguration(access.field) || this.phases.isFilledBefore(access))
    );
  }

  private doesDamage({ unguarded, rival, damage }: Required<Race>, inferred: FieldDiscipline): boolean {
    const { method, origin } = startOf(unguarded.context);
    // Clients cannot get at an object of a hidden class in order to print it.
    if (damage === "late-value" || (origin === "callback" && method.name === "toString")) return false;
    if (areShown(unguarded, rival)) return true;
    const { field, part } = unguarded.access;
    // A number that only grows is as a rule a position or a statistic of one thread, under a lock for other state.
    const isPlain = unguarded.access.isWrite && this.analysis.monitoring.isCompact(field.owner);
    if (damage === "lost-update" && part === "field" && !isPlain && !this.analysis.monitoring.isBalance(field))
      return false;
    return (
      this.isMinded(damage, unguarded.access, rival.access) &&
      !this.phases.isAtBeginning(unguarded) &&
      !this.isBeginning(rival) &&
      !this.isMerelyPublic(unguarded, inferred) &&
      (unguarded.access.field.isStatic || !this.practice.excuses(unguarded.context))
    );
  }

  /** A public method that no interface offers is one of its class's helpers, and all its callers hold the lock. */
  private isMerelyPublic({ access, context }: Occurrence, { guard }: FieldDiscipline): boolean {
    const { occurrences, program } = this.analysis;
    const { method } = startOf(context);
    const isHelper = context.caller !== undefined || program.callers(method).length >= SIBLINGS;
    if (!isHelper || program.dispatch.overridden(method).length > 0 || program.dispatch.overridesPlatform(method))
      return false;
    const holds = (outer: Context): boolean | undefined => {
      const occurrence = occurrences.in(access, outer);
      return occurrence && this.discipline.protects(guard!, occurrence);
    };
    return clientsHold(this.analysis, context, holds, true);
  }

  /** Nobody minds a count that is only looked at, or that is set a moment early or late, unless it has to add up. */
  private isMinded(damage: Damage, a: Access, b: Access): boolean {
    const { monitoring, idioms } = this.analysis;
    if (damage !== "lost-update" || a.part === "contents") return true;
    const isPlainStore = [a, b].some((each) => !idioms.isUpdate(each) && !idioms.followsRead(each));
    return !monitoring.isOnlyWatched(a.field) && (!isPlainStore || monitoring.isBalance(a.field));
  }

  /** Tells a public method that writes the field, and is not `synchronized` as several others that use it are. */
  private lackOfSynchronized({ field, holding, missing }: FieldDiscipline): (unguarded: Occurrence) => boolean {
    const writers = new Set(missing.flatMap(({ access }) => (access.isWrite ? access.method : [])));
    if (writers.size > 1 && placesOf(missing) > placesOf(holding)) return () => false;
    const siblings = this.analysis.program.usage
      .usersOf(field)
      .filter(({ isSynchronized, isStatic }) => isSynchronized && (isStatic || !field.isStatic));
    const lockers = groupBy(siblings, ({ owner }) => owner)
      .filter(({ length }) => length >= SIBLINGS)
      .map(([{ owner }]) => owner);
    return ({ access: { method, isWrite, part } }) =>
      isWrite && part === "field" && method.visibility === "public" && lockers.includes(method.owner);
  }
}

/** A main program runs one side, and a thread that is started in its class runs the other. */
function areShown(a: Occurrence, b: Occurrence): boolean {
  const [main, task] = ["main", "thread"].map((origin) => [a, b].find(({ context }) => context.origin === origin));
  return (
    main !== undefined &&
    task !== undefined &&
    startOf(task.context).from?.method.owner === startOf(main.context).method.owner
  );
}
