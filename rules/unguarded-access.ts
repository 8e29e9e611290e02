import {
  capitalised,
  parts,
  placesOfUse,
  startOf,
  count,
  defineRule,
  type FieldDiscipline,
  groupBy,
  isSingleThreaded,
  list,
  type Method,
  type Occurrence,
  type OwnedRace,
  placesOf,
  type Race,
  type Remark,
  type Thread,
  type RuleContext,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "unguarded-access",
  preset: "recommended",
  level: "warning",
  cwe: [366, 667],
  yieldsTo: [
    "non-atomic-update",
    "check-then-act",
    "unlocked-iteration",
    "unstable-lock",
    "leaked-guarded-state",
    "double-checked-locking",
    "racy-lazy-init",
    "spin-on-plain-field",
    "this-escape",
    "shared-unsafe-object",
    "mutable-immutable",
  ],
  docs: {
    summary: "A field is used without the lock that guards it elsewhere",
    what: `Infers each field's guard from the locks that its accesses hold, and reports the accesses that miss it and can
run at the same time as one that holds it. The guard of an array or an unsafe collection covers its contents. It also
reports a static field that is changed under an instance's lock, a use of an object without the lock that its owner
otherwise holds, and an unlocked write that breaks into a locked read and write of a volatile field.

\`recommended\` reports a race whose damage can be seen: a collection that is changed or walked, an update that can be
lost, a reference that can be cleared between its test and its use, or a write in a public method that lacks the
\`synchronized\` of its siblings. A read that can only be late is reported in a small class that no other code uses, and
otherwise under \`strict\`.`,
    why: `A lock protects nothing unless every access takes it. An unlocked write can undo a locked update, and an
unlocked read can see a stale value, half of a \`long\`, or a collection in the middle of a change.`,
    example: `class Inventory {
  private final java.util.Map<String, Integer> stock = new java.util.HashMap<>();

  public synchronized void add(String item) { stock.merge(item, 1, Integer::sum); }
  public synchronized void remove(String item) { stock.remove(item); }
  public boolean has(String item) { return stock.containsKey(item); }
}`,
    fix: "Take the same lock at every access. A single value that is only written under the lock can be `volatile` instead.",
    fixed: `class Inventory {
  private final java.util.Map<String, Integer> stock = new java.util.HashMap<>();

  public synchronized void add(String item) { stock.merge(item, 1, Integer::sum); }
  public synchronized void remove(String item) { stock.remove(item); }
  public synchronized boolean has(String item) { return stock.containsKey(item); }
}`,
  },
  check(context) {
    const { races, publication, isStrict } = context;
    const faults = races.fields.flatMap((inferred): Fault | [] => {
      if (inferred.deliberate.length === 0) checkStatic(context, inferred);
      if (!isStrict && publication.spins.isBackedUp(inferred.field)) return [];
      const found = races.isDisputed(inferred) ? [] : isStrict ? races.on(inferred.field) : races.graveOn(inferred);
      return found.length > 0 ? { inferred, races: found } : [];
    });
    for (const ofOneGuard of groupBy(faults, guardText)) {
      const reads = ofOneGuard.filter(isPlainRead);
      const isHabit = new Set(reads.map(({ races }) => races[0].unguarded.access.method)).size >= MIN_HABITUAL_READERS;
      const causeOf = (fault: Fault): unknown =>
        publication.isSpokenFor(fault.inferred.field)
          ? fault
          : isHabit && isPlainRead(fault)
            ? reads
            : (soleCause(fault.races) ?? fault);
      const writesFirst = (a: Fault, b: Fault): number => Number(isPlainRead(a)) - Number(isPlainRead(b));
      for (const ofOneCause of groupBy(ofOneGuard, causeOf)) reportFaults(context, ofOneCause.sort(writesFirst));
    }
    const reported = new Set(faults.map(({ inferred }) => inferred.field));
    for (const ofOneHolder of groupBy(context.ownedRaces.find(isStrict), ({ holder }) => holder)) {
      if (!reported.has(ofOneHolder[0].holder)) reportOwned(context, ofOneHolder);
    }
  },
});

/** From this many on, a class's unlocked getters are one habit, and one finding. */
const MIN_HABITUAL_READERS = 3;

interface Fault {
  readonly inferred: FieldDiscipline;
  readonly races: readonly Race[];
}

function isPlainRead({ races }: Fault): boolean {
  return races.every(({ unguarded: { access } }) => !access.isWrite && access.part === "field");
}

function guardText({ inferred }: Fault): string {
  return `${inferred.field.owner.name} ${inferred.guard!.text}`;
}

/** One method that forgets its lock is one finding, however many fields it touches. */
function soleCause(races: readonly Race[]): Method | undefined {
  const [method, ...others] = new Set(races.map(({ unguarded }) => startOf(unguarded.context).method));
  return others.length === 0 ? method : undefined;
}

/** Of the races with the worst damage, one whose unguarded side is a write. */
function telling(races: readonly Race[]): Race {
  const [worst] = races;
  return races.find(({ unguarded, damage }) => damage === worst.damage && unguarded.access.isWrite) ?? worst;
}

function reportFaults(facts: RuleContext, faults: readonly Fault[]): void {
  const { program, discipline, story, report } = facts;
  const { names } = program;
  const all = faults.flatMap(({ races }) => races);
  const { unguarded, rival } = telling(faults[0].races);
  const { access, context } = unguarded;
  const { inferred } = faults.find((fault) => fault.inferred.field === access.field)!;
  const guard = inferred.guard!;
  const lock = story.guard(guard, access, access.path, unguarded.locks);
  const others = faults.map((fault) => fault.inferred.field).filter((field) => field !== access.field);
  const isUnderReadLock = discipline.hold(unguarded, guard) === "read";
  const locked = placesOf(inferred.occurrences) - placesOf(inferred.missing);
  const isSameLine = rival.access.method === access.method && rival.access.instruction.line === access.instruction.line;
  const otherSide =
    isSameLine && isUnderReadLock
      ? "which lets two threads do so at once"
      : `while ${story.where(rival.access)}${isSameLine ? story.calledFrom(rival.context) : ""} ${story.verb(rival.access)} it under that lock`;
  const mayBeVolatile =
    others.length === 0 &&
    all.every((race) => race.unguarded.access.part === "field" && !race.unguarded.access.isWrite);
  report({
    subject: faults[0].inferred.field,
    covers: faults.map((fault) => fault.inferred.field),
    primary: story.remark(unguarded),
    message:
      `${capitalised(names.code(access.method))}${story.calledFrom(context)} ${story.verb(access)} ${names.field(access.field)} ` +
      `${isUnderReadLock ? "under only the read lock of" : "without holding"} ${lock}, ${otherSide}.` +
      (others.length > 0 ? ` The same goes for ${list(others.map(({ name }) => name))}.` : ""),
    evidence:
      locked > 0
        ? `'${guard.text}' is held at ${locked} of the ${count(placesOf(inferred.occurrences), "access", "accesses")} to ${access.field.name}.`
        : `Other callers of this code hold '${guard.text}'.`,
    fix: isUnderReadLock
      ? "Take the write lock here."
      : `Hold ${lock} here${mayBeVolatile ? `, or make ${access.field.name} volatile` : ""}.`,
    related: [story.remark(rival), ...all.map((race) => story.remark(race.unguarded))],
    parts: parts(
      all,
      (race) => placesOfUse(race.unguarded),
      (rest) =>
        reportFaults(
          facts,
          faults
            .map(({ inferred, races }) => ({ inferred, races: races.filter((race) => rest.includes(race)) }))
            .filter(({ races }) => races.length > 0),
        ),
    ),
    threads: [unguarded, rival].map((side) => story.thread(side.context, story.remark(side))),
  });
}

/** The object in `holder` takes no lock itself, and relies on that of the code which uses it. */
function reportOwned(context: RuleContext, races: readonly OwnedRace[]): void {
  const { story, report } = context;
  const race = races.find(({ unguarded }) => unguarded.access.isWrite) ?? races[0];
  const { holder, unguarded, rival, guard } = race;
  const { field } = unguarded.access;
  const lock = story.guard(guard, unguarded, undefined);
  const through = (use: OwnedRace["rival"]): string =>
    use.instruction === use.access.instruction ? "" : ` through ${story.code((use.calls.at(0) ?? use.access).method)}`;
  const remark = (use: OwnedRace["rival"]): Remark => ({
    at: use,
    word: use.instruction === use.access.instruction ? use.access.field.name : undefined,
    message: `${story.verb(use.access)} ${use.access.field.name}${through(use)} ${story.holding(use.locks, use.method)}`,
  });
  const thread = (use: OwnedRace["rival"]): Thread =>
    use.instruction === use.access.instruction
      ? story.thread(use.context, remark(use))
      : story.thread(use.context, { at: use.access, message: `${story.verb(use.access)} ${use.access.field.name}` }, [
          use,
          ...use.calls,
          use.access,
        ]);
  report({
    subject: holder,
    aspect: "object",
    covers: races.map((each) => each.unguarded.access.field),
    primary: remark(unguarded),
    message:
      `${capitalised(story.code(unguarded.method))}${story.calledFrom(unguarded.context)} ${story.verb(unguarded.access)} ${story.member(field)}` +
      `${through(unguarded)} without holding ${lock}, which guards what is in ${story.member(holder)}, while ${story.where(rival)} ${story.verb(rival.access)} it under that lock.`,
    evidence: `The lock is held at ${race.held} of the ${count(race.uses, "use")} of ${field.name} through ${holder.name}.`,
    fix: `Hold ${lock} here.`,
    related: [remark(rival), ...races.map((each) => remark(each.unguarded))],
    parts: parts(
      races,
      (each) => [each.unguarded, holder],
      (rest) => reportOwned(context, rest),
    ),
    threads: [unguarded, rival].map(thread),
  });
}

function checkStatic(
  { program, analysis, story, report, isStrict, races, publication }: RuleContext,
  { field, occurrences }: FieldDiscipline,
): void {
  if (!field.isStatic || field.isVolatile) return;
  const { idioms } = analysis;
  // Whether a format or the like is shared is for shared-unsafe-object to say.
  const isTool = publication.unsafeObjects.holdsTool(field);
  const isWrongLock = ({ access, locks }: Occurrence): boolean =>
    !(isTool && access.part === "contents") && races.holdsOnlyInstanceLocks(access, locks);
  const matters = ({ access }: Occurrence): boolean =>
    isStrict ||
    (!idioms.storesConstant(access) && !idioms.isLazyInitialization(access) && races.gravity.isGraveWrite(access));
  const wrong = occurrences.filter(
    (each) => !isSingleThreaded(each) && each.context.origin !== "unknown" && isWrongLock(each),
  );
  const write = wrong.find((each) => each.access.isWrite && matters(each));
  if (write === undefined) return;
  const { access, context, locks } = write;
  report({
    subject: field,
    primary: story.remark(write),
    message:
      `${capitalised(program.names.code(access.method))}${story.calledFrom(context)} ${story.verb(access)} the static field ` +
      `${program.names.field(field)} ${story.holding(locks, access.method)}. Each instance has its own such lock, so two instances can do this at once.`,
    evidence: "The class locks around this access, and all its instances share the field.",
    fix: `Guard ${field.name} with a static lock, such as '${program.names.type(field.owner.name)}.class'.`,
    related: wrong.map((each) => story.remark(each)),
    threads: [story.thread(context, story.remark(write))],
  });
}
