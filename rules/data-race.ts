import {
  type Access,
  capitalised,
  parts,
  placesOfMeeting,
  placesOfUse,
  startOf,
  defineRule,
  type Field,
  type Meeting,
  type Method,
  groupBy,
  list,
  type Occurrence,
  type Party,
  placesOf,
  type Remark,
  type RuleContext,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "data-race",
  preset: "recommended",
  level: "warning",
  cwe: [362, 366],
  yieldsTo: [
    "guarded-by",
    "unguarded-access",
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
    summary: "Shared state changes, and no lock guards it",
    what: `Reports a field, array or unsafe collection that two threads can use at once, one of them writing, where no
lock guards it, or different locks do. It needs evidence of sharing, and names it: a thread, executor, timer, future or
parallel stream that reaches the state; \`@ThreadSafe\`; a servlet's contract; a class that protects its other state; an
enum or other singleton; or a static field behind a public method. For the last three, \`recommended\` reports only an update such as \`count++\` or a
change to a collection. In a class that other code uses, it also leaves out a value that can only be seen late, a count that
is only printed, and a collection that is only filled during set-up.`,
    why: `Updates get lost, collections get corrupted, and one thread may never see what another has written.`,
    example: `class Downloads {
  private final java.util.concurrent.ExecutorService pool = java.util.concurrent.Executors.newFixedThreadPool(4);
  private long bytes;

  public void fetch(byte[] page) { pool.execute(() -> bytes += page.length); }
}`,
    fix: "Guard every access with one lock, or use an atomic variable or a concurrent collection.",
    fixed: `class Downloads {
  private final java.util.concurrent.ExecutorService pool = java.util.concurrent.Executors.newFixedThreadPool(4);
  private final java.util.concurrent.atomic.AtomicLong bytes = new java.util.concurrent.atomic.AtomicLong();

  public void fetch(byte[] page) { pool.execute(() -> bytes.addAndGet(page.length)); }
}`,
  },
  check(context) {
    const { races, sharing, publication, isStrict } = context;
    const reported = new Set<unknown>();
    const isFirst = (subject: unknown): boolean => !reported.has(subject) && Boolean(reported.add(subject));
    for (const inferred of races.fields.filter((each) => races.isDisputed(each))) {
      const found = isStrict ? races.on(inferred.field) : races.graveOn(inferred);
      if (found.length === 0 || (!isStrict && publication.spins.isBackedUp(inferred.field)) || !isFirst(inferred.field))
        continue;
      const evidence = `The class locks around ${inferred.field.name}, but no one lock guards it: '${inferred.guard!.text}' is held at ${placesOf(inferred.deliberate)} of its ${placesOf(inferred.occurrences)} accesses.`;
      reportSides(
        context,
        found[0].unguarded,
        found[0].rival,
        found.map((race) => race.unguarded),
        evidence,
      );
    }
    const harmful = sharing
      .meetings()
      .map((meetings) =>
        meetings.filter((meeting) =>
          isStrict
            ? !onlyFillsCache(context, meeting)
            : isHarmful(context, meeting) && races.gravity.isGraveMeeting(meeting),
        ),
      )
      .filter((meetings) => meetings.length > 0 && isFirst(meetings[0].first.touch.access?.field ?? meetings));
    for (const ofOneCause of groupBy(harmful, (meetings) => soleWriter(context, meetings) ?? meetings)) {
      reportMeetings(context, ofOneCause.flat());
    }
    for (const { field, occurrences, evidence } of [
      ...sharing.unlockedFields(),
      ...publication.audiences.singletonState(),
    ]) {
      const { monitoring } = context.analysis;
      if (!isStrict && monitoring.isLarge(field.owner) && monitoring.isStatistic(field)) continue;
      // Whether a format or the like is shared is for shared-unsafe-object to say.
      const isTool = publication.unsafeObjects.decidesOn(field);
      const write = occurrences.find(
        ({ access, context: from }) =>
          access.isWrite &&
          !(isTool && access.part === "contents") &&
          (isStrict
            ? !isCacheFill(context, access)
            : corrupts(context, access) &&
              races.gravity.isGraveWrite(access) &&
              (field.isStatic || !races.practice.excuses(from))),
      );
      if (write === undefined || !isFirst(field)) continue;
      const rival =
        occurrences.find(
          (other) => other.access.method !== write.access.method && context.discipline.canRace(write, other),
        ) ?? write;
      if (context.discipline.canRace(write, rival))
        reportSides(
          context,
          write,
          rival,
          occurrences.filter((other) => other.access.part === write.access.part),
          evidence,
        );
    }
  },
});

/** Two of these at once lose an update or break a collection. */
function corrupts({ analysis }: RuleContext, write: Access): boolean {
  return analysis.idioms.isUpdate(write) || (write.part === "contents" && !write.field.type.startsWith("["));
}

/** One method that changes several fields that no lock ever guards is one finding. */
function soleWriter({ discipline, publication }: RuleContext, meetings: readonly Meeting[]): Method | undefined {
  const writes = meetings.flatMap(({ first, second }) => [first.touch, second.touch]).filter(({ isWrite }) => isWrite);
  const [{ method, access }] = writes;
  const isAlike = writes.every((write) => write.method === method) && access?.field.owner === method.owner;
  return isAlike && !publication.isSpokenFor(access.field) && discipline.of(access.field).guard === undefined
    ? method
    : undefined;
}

function isCacheFill({ analysis }: RuleContext, write: Access): boolean {
  return analysis.idioms.isLazyInitialization(write);
}

function onlyFillsCache(context: RuleContext, { first, second }: Meeting): boolean {
  return [first, second].every(
    ({ touch }) => !touch.isWrite || (touch.access !== undefined && isCacheFill(context, touch.access)),
  );
}

function isHarmful(context: RuleContext, { first, second, reason }: Meeting): boolean {
  const { idioms, monitoring } = context.analysis;
  const parties = [first, second];
  if (parties.some(({ touch }) => (touch.calls.at(0) ?? touch).method.name === "toString")) return false;
  if (
    reason.kind === "client" &&
    parties.some(({ touch: { access }, task }) => !task && access && monitoring.isProbe(access))
  )
    return false;
  const field = first.touch.access?.field;
  if (field && context.publication.spins.isBackedUp(field)) return false;
  return parties.some(({ touch: { access, isWrite, place, locks }, task }) => {
    if (!isWrite || access === undefined) return isWrite;
    if (
      isCacheFill(context, access) ||
      (task === undefined && reason.kind !== "task" && idioms.isInSetUp(access) && !corrupts(context, access))
    )
      return false;
    // Whether to mind a miss of a field's guard is for unguarded-access to say.
    if (
      locks.length > 0 &&
      context.discipline.of(access.field).deliberate.some((each) => each.access.instruction === access.instruction)
    )
      return false;
    // A class's promise is about its own fields. What its methods do further away must be plainly wrong.
    if (reason.kind === "contract" && (place.length !== 1 || access.field.isStatic)) return corrupts(context, access);
    // Clients configure an object before they start it. What they do to a running one is to raise a flag or to add work.
    const isFlag = idioms.storesConstant(access) && access.field.descriptor === "Z";
    return reason.kind !== "client" || task !== undefined || isFlag || corrupts(context, access);
  });
}

function reportSides(
  context: RuleContext,
  first: Occurrence,
  second: Occurrence,
  all: readonly Occurrence[],
  evidence: string,
): void {
  const { program, story, report } = context;
  const { access } = first;
  const other =
    second === first
      ? "and two threads can do so at once"
      : `while ${story.where(second.access)} ${story.verb(second.access)} it ${story.holding(second.locks, second.access.method)}`;
  report({
    subject: access.field,
    primary: story.remark(first),
    message:
      `${capitalised(program.names.code(access.method))}${story.calledFrom(first.context)} ${story.verb(access)} ` +
      `${program.names.field(access.field)} ${story.holding(first.locks, access.method)}, ${other}.`,
    evidence: evidence.replace("<entry>", program.names.method(startOf(first.context).method)),
    fix: fixFor(access.field.name, access.field, access.part),
    related: [second, ...all].map((each) => story.remark(each)),
    parts: parts(
      all.filter((each) => each.access.isWrite === access.isWrite),
      placesOfUse,
      (rest) => reportSides(context, rest[0], second === first ? rest[0] : second, rest, evidence),
    ),
    threads: [...new Set([first, second])].map((side) => story.thread(side.context, story.remark(side))),
  });
}

function reportMeetings(context: RuleContext, meetings: readonly Meeting[]): void {
  const { program, story, report } = context;
  const { names } = program;
  const isDistinct = ({ first, second }: Meeting): boolean => first.touch.method !== second.touch.method;
  const meeting = meetings.find(isDistinct) ?? meetings[0];
  const { home, reason } = meeting;
  const [first, second] = meeting.first.touch.isWrite
    ? [meeting.first, meeting.second]
    : [meeting.second, meeting.first];
  const field = first.touch.access?.field;
  const local = story.path(first.touch.place, home).replace("that object", "a local container");
  const word = field?.name ?? local;
  const remark = ({ touch }: Party): Remark => {
    const name = touch.access?.field.name ?? local;
    return { at: touch, word: name, message: `${story.verb(touch)} ${name} ${story.holding(touch.locks, home)}` };
  };
  const others = [...new Set(meetings.flatMap((each) => each.first.touch.access?.field ?? []))].filter(
    (each) => each !== field,
  );
  const task = first.task ?? second.task;
  const other =
    first.touch.method === second.touch.method &&
    (first.task === second.task || first.touch.instruction.line === second.touch.instruction.line)
      ? "and two threads can do so at once"
      : `while ${story.where(second.touch)} ${story.verb(second.touch)} it ${story.holding(second.touch.locks, home)}`;
  report({
    subject: field ?? home,
    covers: others,
    aspect: field ? undefined : local,
    primary: remark(first),
    message:
      `${capitalised(names.code(first.touch.method))}${story.calledFrom(first)} ${story.verb(first.touch)} ${field ? names.field(field) : local} ${story.holding(first.touch.locks, home)}, ${other}.` +
      (others.length > 0 ? ` The same goes for ${list(others.map(({ name }) => name))}.` : ""),
    evidence:
      reason.kind === "contract"
        ? `${names.type(reason.type.name)} is ${reason.contract}.`
        : `${capitalised(story.where(task!))} runs ${names.code(task!.body)} on ${first.task === second.task ? "several threads" : "another thread"}.`,
    fix: fixFor(word, field, first.touch.part),
    related: [second, ...meetings.flatMap((each) => [each.first, each.second])].map(remark),
    parts: parts(meetings, placesOfMeeting, (rest) => reportMeetings(context, rest)),
    threads: [first, second].map((party) => story.threadOf(party, remark(party))),
  });
}

function fixFor(name: string, field: Field | undefined, part: Access["part"]): string {
  const otherwise =
    part === "contents"
      ? "use a thread-safe type"
      : field?.descriptor.length === 1
        ? "make it an atomic variable"
        : "make it volatile if it is only ever replaced";
  return `Guard every access to ${name} with one lock, or ${otherwise}.`;
}
