import type { Analysis } from "../analysis/analysis.js";
import { startOf } from "../analysis/contexts.js";
import type { Guard } from "../analysis/guard.js";
import { isSingleThreaded, type Occurrence } from "../analysis/occurrences.js";
import { Field } from "../program/declarations.js";
import { groupBy } from "../program/group-by.js";
import { memo } from "../program/memo.js";
import { isStable, spellGuard } from "./candidates.js";
import { type Discipline, type FieldDiscipline, isPoorGuard, placesOf } from "./discipline.js";
import type { GhostTyping, Instantiation } from "./ghosts/typing.js";

export interface Verdict {
  readonly protection: "guarded" | "write-protected" | "volatile" | "read-shared" | "thread-local" | "unguarded";
  /** Absent where the guard is a ghost parameter. */
  readonly guard?: Guard;
  readonly guardText?: string;
  readonly ghost?: readonly { readonly lock: string; readonly of: string }[];
  readonly evidence: string;
  readonly accesses: number;
  readonly held: number;
}

/** What a ghost parameter is called where its objects have different locks. */
const SEVERAL_OWNERS = "<owner>";

/** Sums up what has been inferred of each field. */
export class Protections {
  private readonly objectsIn: ReadonlyMap<Field, readonly Instantiation[]>;

  constructor(
    private readonly analysis: Analysis,
    private readonly discipline: Discipline,
  ) {
    const instantiations = [...discipline.ghosts.values()]
      .flatMap(({ locked }) => locked)
      .filter(({ slot }) => slot instanceof Field);
    this.objectsIn = new Map(
      groupBy(instantiations, ({ slot }) => slot).map((group) => [group[0].slot as Field, group]),
    );
  }

  of(field: Field): Verdict {
    const declared = this.analysis.declared.on(field).at(0);
    if (declared) return this.declared(field, declared.text, declared.guard, declared.isOfValue);
    const typing = this.discipline.ghosts.get(field);
    if (typing && typing.locked.length > 0) return this.owned(typing);
    const inferred = this.discipline.mayChange(field) || field.isVolatile ? this.discipline.of(field) : undefined;
    if (inferred && inferred.occurrences.length > 0) return this.changing(inferred, typing);
    return this.ofObject(field) ?? this.unchanging(field);
  }

  private declared(field: Field, text: string, guard: Guard | undefined, isOfValue: boolean): Verdict {
    const all = this.analysis.occurrences
      .of(field)
      .filter((each) => !isSingleThreaded(each) && (each.access.part === "contents" || !(field.isFinal || isOfValue)));
    const missing = all.filter((each) => guard === undefined || !this.discipline.protects(guard, each));
    return { protection: "guarded", guard, guardText: text, ...tally(all, missing, "declared; ") };
  }

  private changing(
    { field, guard, occurrences, missing, holding, deliberate }: FieldDiscipline,
    typing: GhostTyping | undefined,
  ): Verdict {
    const all = occurrences.filter((each) => !isSingleThreaded(each));
    const missed = missing.filter((each) => !isSingleThreaded(each));
    const named = guard && { guard, guardText: guard.text };
    const isVolatile = field.isVolatile && all.every(({ access }) => access.part === "field");
    if (isVolatile)
      return missed.length === 0 && deliberate.length > 0
        ? { protection: "volatile", ...named, ...tally(all, missed, "", "writes") }
        : plain("volatile", "declared volatile");
    const isMeant = deliberate.length > 0 || (guard !== undefined && missed.length === 0);
    const writes = all.filter(({ access }) => access.isWrite);
    const writers = new Set(writes.map(({ access }) => access.method));
    const reads = all.filter(({ access }) => !access.isWrite && !writers.has(access.method));
    // Readers that mostly hold the lock make the others mistakes, and no policy.
    const readsFreely =
      missed.length > 0 && missed.every(({ access }) => !access.isWrite) && 2 * placesOf(missed) > placesOf(reads);
    if (isMeant && readsFreely) {
      const { accesses, held } = tally(all, missed);
      const evidence = `${tally(writes, [], "", "writes").evidence}; ${placesOf(missed)} unlocked ${placesOf(missed) === 1 ? "read" : "reads"}`;
      return { protection: "write-protected", ...named, evidence, accesses, held };
    }
    if (
      isMeant &&
      !isPoorGuard(placesOf(holding), placesOf(missed.filter(({ context }) => context.origin !== "unknown")))
    )
      return { protection: "guarded", ...named, ...tally(all, missed) };
    const thread =
      this.soleThreadOf(occurrences) ?? (typing?.isThreadLocal ? "each object is used by one thread" : undefined);
    if (thread !== undefined) return plain("thread-local", thread);
    const evidence = isMeant
      ? `the likeliest lock, '${guard!.text}', is held at ${tally(all, missed).evidence}`
      : `no lock guards its ${placesOf(all)} ${placesOf(all) === 1 ? "access" : "accesses"}`;
    return { protection: "unguarded", evidence, accesses: placesOf(all), held: 0 };
  }

  /** The main lock and a thread's own lock: one thread holds each, all the time. */
  private soleThreadOf(occurrences: readonly Occurrence[]): string | undefined {
    if (occurrences.every(({ context }) => context.origin === "main" && !context.isParallel))
      return "only the main thread uses it";
    const isOwnState = ({ access, context }: Occurrence): boolean => {
      const first = startOf(context);
      return (
        context.origin === "thread" &&
        access.path?.kind === "this" &&
        !first.method.isLambdaBody &&
        first.method.owner === access.field.owner
      );
    };
    return occurrences.every(isOwnState) && !this.metFields().has(occurrences[0].access.field)
      ? "only its own thread uses it"
      : undefined;
  }

  private readonly metFields = memo<void, ReadonlySet<Field | undefined>>(
    () => new Set(this.analysis.meetings.map(({ first }) => first.touch.access?.field)),
  );

  private owned({ locked }: GhostTyping): Verdict {
    const uses = locked.flatMap((each) => each.uses);
    const ghost = locked.map((each) => ({ lock: this.lockOf(each, true), of: this.nameOf(each) }));
    const locks = new Set(ghost.map(({ lock }) => lock));
    const counts = tally(
      uses,
      uses.filter(({ misses }) => misses.length > 0),
    );
    if (isPoorGuard(counts.held, counts.accesses - counts.held))
      return { protection: "unguarded", ...counts, evidence: `an owner's lock is held at ${counts.evidence}`, held: 0 };
    return { protection: "guarded", guardText: locks.size === 1 ? [...locks][0] : SEVERAL_OWNERS, ghost, ...counts };
  }

  /** A field that never changes is still guarded if the object in it is. */
  private ofObject(field: Field): Verdict | undefined {
    const instantiations = this.objectsIn.get(field) ?? [];
    const uses = instantiations.flatMap((each) => each.uses);
    const texts = new Set(instantiations.map((each) => this.lockOf(each, false)));
    const counts = tally(
      uses,
      uses.filter(({ misses }) => misses.length > 0),
    );
    if (texts.size === 1 && !isPoorGuard(counts.held, counts.accesses - counts.held)) {
      return {
        protection: "guarded",
        guardText: [...texts][0],
        ...counts,
        evidence: `${counts.evidence} to its object`,
      };
    }
    const inferred = this.discipline.ofOpaqueObject(field);
    if (inferred?.guard === undefined || inferred.deliberate.length === 0 || inferred.missing.length > 0)
      return undefined;
    return {
      protection: "guarded",
      guard: inferred.guard,
      guardText: inferred.guard.text,
      ...tally(inferred.occurrences, [], "", "uses of its object"),
    };
  }

  private unchanging(field: Field): Verdict {
    if (field.isVolatile) return plain("volatile", "declared volatile");
    if (field.isFinal) return plain("read-shared", "final");
    const { accesses, occurrences, program } = this.analysis;
    const isSetUpOnly = program.usage
      .writersOf(field)
      .every((writer) => writer.isClassInitializer || (writer.isConstructor && !field.isStatic));
    if (isSetUpOnly)
      return plain(
        "read-shared",
        program.usage.writersOf(field).length === 0 ? "never written" : "written only during construction",
      );
    const { guard, deliberate, missing, occurrences: all } = this.discipline.ofUnescaped(field);
    if (guard && deliberate.length > 0 && missing.length === 0 && guard.locks[0].path.isVisibleToCallers) {
      return { protection: "guarded", guard, guardText: guard.text, ...tally(all, []) };
    }
    const isShared = accesses
      .of(field)
      .some((access) => occurrences.ofAccess(access).some((each) => !isSingleThreaded(each)));
    return isShared
      ? plain("read-shared", "written only before it is shared")
      : plain("thread-local", "only one thread uses it at a time");
  }

  /** As the holder's class would name the lock, or as any other code would. */
  private lockOf({ slot, declared }: Instantiation, isFromOutside: boolean): string {
    const { program } = this.analysis;
    const home = slot instanceof Field ? slot.owner : slot.method.owner;
    const text = spellGuard(this.analysis, home, declared, (value) =>
      slot instanceof Field ? undefined : program.body(slot.method)?.nameOf(value),
    );
    const { root, steps } = declared.path;
    if (!isFromOutside || steps.at(0)?.field?.isOuterInstance) return text;
    if (root.kind === "this") return `${program.names.type(home.name)}.this${text === "this" ? "" : `.${text}`}`;
    return root.kind === "static" && root.field!.owner === home ? `${program.names.type(home.name)}.${text}` : text;
  }

  private nameOf({ slot }: Instantiation): string {
    const { names } = this.analysis.program;
    return slot instanceof Field
      ? names.field(slot)
      : `${this.analysis.program.body(slot.method)?.nameOf(slot.value) ?? "a variable"} in ${names.method(slot.method)}`;
  }

  /** An annotation could name it: it is stable, and all on the way to it is in scope. */
  isWritable({ locks: [lock] }: Guard): boolean {
    const isNamed = lock.path.steps.every(
      (step) => step.kind === "field" && (step.field!.isOuterInstance || !step.field!.isCompilerMade),
    );
    return isNamed && (lock.path.isGlobal || lock.path.root.kind === "this") && isStable(this.analysis, lock);
  }
}

function plain(protection: Verdict["protection"], evidence: string): Verdict {
  return { protection, evidence, accesses: 0, held: 0 };
}

function tally(
  all: Parameters<typeof placesOf>[0],
  missing: Parameters<typeof placesOf>[0],
  prefix = "",
  noun = "accesses",
): Pick<Verdict, "evidence" | "accesses" | "held"> {
  const accesses = placesOf(all);
  const held = accesses - placesOf(missing);
  return { evidence: `${prefix}${held} of ${accesses} ${noun}`, accesses, held };
}
