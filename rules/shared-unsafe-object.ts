import {
  capitalised,
  defineRule,
  type Field,
  groupBy,
  list,
  type Meeting,
  parts,
  type Party,
  placesOfMeeting,
  placesOfUse,
  type Remark,
  type RuleContext,
  type Site,
  type UnsafeUse,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "shared-unsafe-object",
  preset: "recommended",
  level: "warning",
  cwe: [567, 362],
  yieldsTo: [
    "guarded-by",
    "double-checked-locking",
    "racy-lazy-init",
    "mutable-immutable",
    "unstable-lock",
    "leaked-guarded-state",
  ],
  docs: {
    summary: "An object that is not thread-safe is static or shared, and is used with no lock",
    what: `Reports unlocked use of a static or shared \`DateFormat\`, \`NumberFormat\`, \`Calendar\`, \`MessageDigest\`,
\`Cipher\`, \`Matcher\`, XML parser or the like, and unlocked changes to a static \`HashMap\`, \`ArrayList\`,
\`StringBuilder\` or \`@NotThreadSafe\` object. An instance field is shared if a thread root reaches it, or if its class
is a servlet, a singleton, \`@ThreadSafe\` or otherwise locked. Objects that only an initialiser fills, or that are
cloned before use, are left alone, as are a subclass whose overrides lock and a \`MessageFormat\` with plain
placeholders. It also reports a store into the array in a volatile field. \`strict\` adds public static formats and
calendars, however they are used. In a larger design with no thread root in sight, \`recommended\` reports a static
collection only if it is filled on the way to a result or by the constructor of a class with many instances, and leaves
registries to \`strict\`. A design is small if the class, and every class that uses it, has at most eight fields and
twelve methods.`,
    why: `These objects keep the state of the call in progress in their fields, even in methods that seem only to read, such as
\`format\`. Two calls at once give a wrong result or an exception. \`volatile\` on an array covers the reference, and not the
elements.`,
    example: `class Stamps {
  private static final java.text.DateFormat DAY = new java.text.SimpleDateFormat("yyyy-MM-dd");

  public static String of(java.util.Date date) { return DAY.format(date); }
}`,
    fix: `Use a thread-safe type, such as \`DateTimeFormatter\`, \`ConcurrentHashMap\` or \`AtomicIntegerArray\`. Otherwise make an object for
each use or each thread, or hold one lock at every use.`,
    fixed: `class Stamps {
  private static final java.time.format.DateTimeFormatter DAY = java.time.format.DateTimeFormatter.ISO_LOCAL_DATE;

  public static String of(java.time.LocalDate date) { return DAY.format(date); }
}`,
  },
  check(context) {
    const { publication, story, isStrict, report } = context;
    const { unsafeObjects } = publication;
    const uses = [...unsafeObjects.uses(), ...unsafeObjects.elementStores()].filter(
      ({ isHarmful }) => isHarmful || isStrict,
    );
    // One method that fills two tables is one fault. Two formats are two, since each is mended by itself.
    const causeOf = ({ write: { access } }: UnsafeUse): unknown =>
      unsafeObjects.holdsTool(access.field) || !access.field.isStatic || access.field.isVolatile
        ? access.field
        : access.method;
    for (const ofOneCause of groupBy(uses, causeOf)) reportUses(context, ofOneCause);
    for (const meetings of unsafeObjects.meetings()) reportMeetings(context, meetings);
    const reported = new Set([
      ...uses.map(({ write }) => write.access.field),
      ...unsafeObjects.meetings().map(([{ first }]) => first.touch.access?.field),
    ]);
    for (const field of isStrict ? unsafeObjects.exposed().filter((each) => !reported.has(each)) : []) {
      report({
        subject: field,
        primary: { at: field, message: "any thread can reach this" },
        message: `${story.member(field)} is ${field.visibility} and static, and ${typeName(context, unsafeObjects.typeIn(field))} is not thread-safe. Its users have no lock in common.`,
        fix: fixFor(context, field.name, field.type),
      });
    }
  },
});

function reportUses(context: RuleContext, uses: readonly UnsafeUse[]): void {
  const [{ write, rival, evidence }, ...rest] = uses;
  const covers = rest.map((use) => use.write.access.field);
  const likewise = rest.length > 0 ? ` The same goes for ${list(covers.map(({ name }) => name))}.` : "";
  const { publication, story, report } = context;
  const { access } = write;
  const { field, method } = access;
  const type = publication.unsafeObjects.typeIn(field);
  const who = `${capitalised(story.code(method))}${story.calledFrom(write.context)}`;
  const other =
    rival.access.method === method
      ? TWICE
      : `while ${story.where(rival.access)} ${story.verb(rival.access)} it ${story.holding(rival.locks, rival.access.method)}`;
  const holding = story.holding(write.locks, method);
  const writes = uses.flatMap((use) =>
    [use.write, ...use.others.filter(({ access }) => access.isWrite)].map((each) => ({ ...use, write: each })),
  );
  report({
    subject: field,
    covers,
    primary: story.remark(write),
    message: field.type.startsWith("[")
      ? `${who} changes the array in ${story.member(field)} ${holding}, ${other}. The field is volatile, and its elements are not.`
      : `${who} changes ${story.member(field)}${callAt(access)} ${holding}, ${other}. ${typeName(context, type)} is not thread-safe.${likewise}`,
    evidence,
    fix: fixFor(context, field.name, type),
    related: [rival, ...uses.flatMap(({ others }) => others)].map((each) => story.remark(each)),
    parts: parts(
      writes,
      (use) => placesOfUse(use.write),
      (kept) =>
        reportUses(
          context,
          groupBy(kept, (use) => use.write.access.field).map(([use]) => use),
        ),
    ),
    threads: [...new Set([write, rival])].map((side) => story.thread(side.context, story.remark(side))),
  });
}

function reportMeetings(context: RuleContext, meetings: readonly Meeting[]): void {
  const { analysis, publication, story, report } = context;
  const meeting = meetings.find(({ first }) => first.touch.isWrite) ?? meetings[0];
  const { home } = meeting;
  const [first, second] = meeting.first.touch.isWrite
    ? [meeting.first, meeting.second]
    : [meeting.second, meeting.first];
  const field: Field | undefined = first.touch.access?.field;
  const type = field ? publication.unsafeObjects.typeIn(field) : analysis.aliases.typeOf(home, first.touch.place);
  const name = field?.name ?? story.path(first.touch.place, home).replace("that object", "a local object");
  const remark = ({ touch }: Party): Remark => ({
    at: touch,
    word: name,
    message: `${story.verb(touch)} ${name} ${story.holding(touch.locks, home)}`,
  });
  const other =
    first.touch.method === second.touch.method
      ? TWICE
      : `while ${story.where(second.touch)} ${story.verb(second.touch)} it ${story.holding(second.touch.locks, home)}`;
  report({
    subject: field ?? home,
    aspect: field ? undefined : type,
    primary: remark(first),
    message:
      `${capitalised(story.code(first.touch.method))}${story.calledFrom(first)} changes ${field ? story.member(field) : name}${callAt(first.touch)} ` +
      `${story.holding(first.touch.locks, home)}, ${other}. ${typeName(context, type)} is not thread-safe.`,
    evidence: capitalised(publication.audiences.evidenceOf(meeting)),
    fix: fixFor(context, name, type),
    related: [second, ...meetings.flatMap((each) => [each.first, each.second])].map(remark),
    parts: parts(meetings, placesOfMeeting, (rest) => reportMeetings(context, rest)),
    threads: [first, second].map((party) => story.threadOf(party, remark(party))),
  });
}

const TWICE = "and two threads can do so at once";

function callAt({ instruction }: Site): string {
  const name = instruction.op === "invoke" ? instruction.operand.method.name : "";
  return /^\w+$/.test(name) ? ` by calling ${name}()` : "";
}

function typeName({ program }: RuleContext, type: string): string {
  const name = program.names.type(type);
  return program.hierarchy.isPlatform(type) && program.models.safetyOf(type) === undefined ? `The ${name} in it` : name;
}

function fixFor({ program: { hierarchy } }: RuleContext, name: string, type: string): string {
  if (type.startsWith("[")) return `Use an atomic array, or change a copy and then assign it to ${name}.`;
  const is = (above: string): boolean => hierarchy.isSubtype(type, above);
  const instead =
    is("java/text/DateFormat") || is("java/util/Calendar")
      ? "Use java.time"
      : is("java/util/Map") || is("java/util/Collection")
        ? "Use a concurrent collection"
        : "Make one for each use or each thread";
  return `${instead}, or hold one lock at every use of ${name}.`;
}
