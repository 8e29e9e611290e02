import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import { type Context, startOf } from "../../analysis/contexts.js";
import type { Declaration } from "../../analysis/declared-guards.js";
import { type Guard, type Holding, holding } from "../../analysis/guard.js";
import type { Lock } from "../../analysis/lock.js";
import { isSingleThreaded, type Occurrence } from "../../analysis/occurrences.js";
import type { Path } from "../../analysis/path.js";
import { Field, type Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";

/** A use of an annotated member in one context. */
interface Use {
  readonly site: Site;
  /** That of the site's method, or of the member itself if it is handed out to be run later. */
  readonly context: Context;
  readonly locks: readonly Lock[];
  readonly member: Field | Method;
  readonly guard: Guard;
  /** What `this` in the guard stands for. */
  readonly object: Path | undefined;
  readonly access: Access | undefined;
}

export interface Breach extends Use {
  readonly manner: "never" | "sometimes" | "read-only";
}

/** Checks the uses of annotated members against their annotations. */
export class Breaches {
  constructor(private readonly analysis: Analysis) {}

  /** Unlocked reads of a volatile field are as a rule intended, and count only if `isStrict`. */
  of(declaration: Declaration, isStrict: boolean): Breach[] {
    const { member, guard } = declaration;
    if (guard === undefined) return [];
    const uses = member instanceof Field ? this.accessesTo(member, declaration, isStrict) : this.callsOf(member, guard);
    return uses.flatMap((use) => this.breachOf(use) ?? []);
  }

  /** Why the guard may name different locks at different times. */
  instabilityOf({ member, through }: Declaration): string | undefined {
    const { accesses, idioms, occurrences, program } = this.analysis;
    const reassigns = (access: Access): boolean =>
      access.part === "field" &&
      access.isWrite &&
      !idioms.isLazyInitialization(access) &&
      occurrences.ofAccess(access).length > 0;
    const unstable = through.find((field) => field !== member && !field.isFinal && accesses.of(field).some(reassigns));
    return unstable && `${program.names.field(unstable)} is reassigned, so two threads may lock different objects`;
  }

  /** An access elsewhere that holds the lock, a write if there is one. */
  lockedRivalOf({ member, guard, access }: Breach): Occurrence | undefined {
    if (!(member instanceof Field) || access === undefined) return undefined;
    const locked = this.analysis.occurrences.of(member).filter(({ access: other, locks }) => {
      const hold = holding(this.analysis.identity, other.method, locks, guard, other.path, member.owner);
      return (
        other.part === access.part &&
        other.method !== access.method &&
        (hold === "exclusive" || (hold === "read" && !other.isWrite))
      );
    });
    return locked.find((each) => each.access.isWrite) ?? locked.at(0);
  }

  private accessesTo(field: Field, { guard, isOfValue }: Declaration, isStrict: boolean): Use[] {
    const needsLock = ({ part, isWrite }: Access): boolean =>
      (!field.isVolatile || isWrite || isStrict) && (part === "contents" || !(isOfValue || field.isFinal));
    return this.analysis.accesses
      .ifAnnotated(field)
      .flatMap(this.analysis.occurrences.ofAccess)
      .filter((occurrence) => needsLock(occurrence.access) && !isSingleThreaded(occurrence))
      .map(({ access, context, locks }) => ({
        site: access,
        context,
        locks,
        member: field,
        guard: guard!,
        object: access.path,
        access,
      }));
  }

  private callsOf(member: Method, declared: Guard): Use[] {
    const { contexts, entrances, identity, aliases } = this.analysis;
    const { starts, calls } = entrances.usesOf(member);
    const { root } = declared.locks[0].path;
    const now = calls.flatMap((call) => {
      // Older compilers do not copy a method's annotations to its bridge.
      if (call.method.isBridge) return [];
      if (root.kind !== "foreign" && !declared.locks[0].path.isGlobal && call.args.length <= root.index) return [];
      const object = root.kind === "this" ? aliases.pathOf(call.method, call.args[0]) : undefined;
      const locks = declared.locks.flatMap((lock) =>
        root.kind === "parameter"
          ? (identity.inCaller(lock, call.method, { ...call.instruction, args: call.args }) ?? [])
          : lock,
      );
      const guard = root.kind === "parameter" ? { text: "", locks } : declared;
      return locks.length === 0
        ? []
        : contexts
            .ofCall(call, member)
            .map((held) => ({ ...held, site: call, member, guard, object, access: undefined }));
    });
    const later = starts.flatMap((start) =>
      contexts
        .ofCall(start, member)
        .map((held) => ({ ...held, site: start.from!, member, guard: declared, object: undefined, access: undefined })),
    );
    return [...now, ...later];
  }

  private breachOf(use: Use): Breach | undefined {
    const { identity, locksets } = this.analysis;
    const { site, guard, object, member, locks, context } = use;
    const first = startOf(context);
    if (
      context.origin === "unknown" ||
      (first.origin === "callback" && locksets.isCalledBackUnderLock(first.method, first.from))
    )
      return undefined;
    const hold = (held: readonly Lock[]): Holding => holding(identity, site.method, held, guard, object, member.owner);
    const suffices = (held: Holding): boolean => held === "exclusive" || (held === "read" && !use.access?.isWrite);
    if (!suffices(hold(locks))) return { ...use, manner: hold(locks) === "read" ? "read-only" : "never" };
    const doubtful = locksets.doubtfulAt(site).filter((lock) => !context.locks.includes(lock));
    return suffices(hold(locks.filter((lock) => !doubtful.includes(lock))))
      ? undefined
      : { ...use, manner: "sometimes" };
  }
}
