import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { startOf } from "../../analysis/contexts.js";
import type { Meeting } from "../../analysis/meetings.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import type { Discipline, FieldDiscipline } from "../../inference/discipline.js";
import { groupBy } from "../../program/group-by.js";
import { byGravity, type Damage, Damages } from "./damage.js";
import { Phases } from "./phases.js";
import type { Race } from "./races.js";

const MAX_RIVALS = 48;
const SIBLINGS = 2;

/**
 * Picks the races that `recommended` reports. In real libraries, most races that give no more than a late value are
 * accepted by their authors, or are excluded by an order of calls that the code does not show. So it takes damage that
 * can be seen, except in a compact class, where the field is much of what the class is for.
 */
export class Gravity {
  private readonly damages: Damages;
  readonly phases: Phases;

  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {
    this.damages = new Damages(analysis);
    this.phases = new Phases(analysis);
  }

  /** All of a field's races, the worst first and each with its worst rival, if one of them is grave. Otherwise none. */
  among(races: readonly Race[], inferred: FieldDiscipline): readonly Race[] {
    const rivals = groupBy(inferred.deliberate, ({ access }) => access)
      .sort(([a], [b]) => Number(b.access.isWrite) - Number(a.access.isWrite))
      .slice(0, MAX_RIVALS)
      .flat();
    const weighed = races.map((race) => this.worst(race, rivals)).sort((a, b) => byGravity(a.damage, b.damage));
    const grave = weighed.filter((race) => this.isGrave(race, inferred));
    return grave.length === 0 ? [] : [...new Set([...grave, ...weighed])];
  }

  /** For a write that two threads can do at once. */
  isGraveWrite(write: Access): boolean {
    const { monitoring } = this.analysis;
    const { field, part } = write;
    if (part === "contents" && this.phases.isConfiguration(field)) return false;
    if (monitoring.isCompact(field.owner)) return true;
    // A number that only grows makes names or samples, and a repeat is hardly ever minded.
    return part === "field" ? monitoring.isBalance(field) : this.damages.between(write, write) === "corruption";
  }

  isGraveMeeting({ first, second, reason }: Meeting): boolean {
    const [a, b] = [first.touch.access, second.touch.access];
    if (a === undefined || b === undefined || this.analysis.monitoring.isCompact(a.field.owner)) return true;
    const damage = this.damages.between(a, b);
    if (damage !== "late-value")
      return this.isMinded(damage, a, b) && !(a.part === "contents" && this.phases.isConfiguration(a.field));
    if (reason.kind === "client") return false;
    // One request sees another's data, or a method asks for the result of a task that it has not waited for.
    return reason.kind === "contract" || [first, second].some(({ task, touch }) => !task && !touch.isWrite);
  }

  damageOf({ first: { touch: a }, second: { touch: b } }: Meeting): Damage | undefined {
    return a.access && b.access && this.damages.between(a.access, b.access);
  }

  private worst(race: Race, rivals: readonly Occurrence[]): Required<Race> {
    const { unguarded } = race;
    let worst = { ...race, damage: this.damages.between(unguarded.access, race.rival.access) };
    for (const rival of rivals) {
      if (rival.access.part !== unguarded.access.part) continue;
      const damage = this.damages.between(unguarded.access, rival.access);
      if (byGravity(damage, worst.damage) < 0 && this.discipline.canRace(unguarded, rival))
        worst = { unguarded, rival, damage };
    }
    return worst;
  }

  private isGrave({ unguarded, rival, damage }: Required<Race>, inferred: FieldDiscipline): boolean {
    const { monitoring, program } = this.analysis;
    const { access, context } = unguarded;
    const { field } = access;
    if (access.part === "contents" && this.phases.isFilledBefore(access)) return false;
    if (this.lacksSynchronized(unguarded, inferred)) return true;
    if (access.part === "contents" && this.phases.isConfiguration(field)) return false;
    if (monitoring.isCompact(field.owner)) return true;
    if (program.models.hasOneUser(field.owner.name) && context.origin !== "thread" && !this.hasOwnThread(inferred))
      return false;
    return (
      damage !== "late-value" &&
      this.isMinded(damage, access, rival.access) &&
      !this.phases.isAtBeginning(unguarded) &&
      !this.isUncalledDescription(unguarded)
    );
  }

  /** Nobody minds a count that is only looked at, or that is set to zero a moment early or late. */
  private isMinded(damage: Damage, a: Access, b: Access): boolean {
    const { monitoring, idioms } = this.analysis;
    if (damage !== "lost-update" || a.part === "contents") return true;
    const isReset = [a, b].some((each) => !idioms.isUpdate(each));
    return !monitoring.isOnlySampled(a.field) && !(isReset && monitoring.isTally(a.field));
  }

  /** A public method writes the field, and is not `synchronized` as several others that use the field are. */
  private lacksSynchronized({ access, context }: Occurrence, { deliberate, field }: FieldDiscipline): boolean {
    const { method } = access;
    if (!access.isWrite || access.part !== "field" || context.caller || method.visibility !== "public") return false;
    const siblings = deliberate
      .map((each) => each.access.method)
      .filter((other) => other.isSynchronized && other.owner === method.owner && other.isStatic === field.isStatic);
    return new Set(siblings).size >= SIBLINGS;
  }

  private hasOwnThread({ occurrences }: FieldDiscipline): boolean {
    return occurrences.some(({ context }) => context.origin === "thread");
  }

  /** Clients cannot get at an object of a hidden class in order to print it. */
  private isUncalledDescription({ context }: Occurrence): boolean {
    const { method, origin } = startOf(context);
    return origin === "callback" && method.name === "toString";
  }
}
