import {
  type Acquisition,
  capitalised,
  defineRule,
  groupBy,
  type MistakenSignal,
  type Reassignment,
  type Remark,
  type RuleContext,
  type UnfitLock,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "unstable-lock",
  preset: "recommended",
  level: "warning",
  cwe: [412, 413, 821],
  yieldsTo: ["guarded-by"],
  docs: {
    summary: "The object that is locked is not the same for all threads, or is not a lock for this purpose",
    what: `Reports locking a field that is reassigned, a string, a boxed value, an object that no other thread has, or
\`getClass()\` around static state; \`synchronized\` on a \`Lock\`; and \`wait\` or \`notify\` on a \`Condition\`, a latch or the
like. It leaves alone a field that is set before it is shared, and code that uses only the object that it locked.
\`strict\` adds fields that are set late or by one of a bean's setters, those that a large class replaces outside their own lock,
a name that is interned on purpose in a class that other code uses, empty \`synchronized\` blocks, and the class literal of an unrelated class.`,
    why: `Threads exclude each other only if they lock the same object in the same way. After a field changes, two threads are
inside at once. Literals and small boxed values are shared by the whole JVM, so unrelated code can block on them.`,
    example: `class Pageviews {
  private Integer count = 0;

  public void add() {
    synchronized (count) { count++; }
  }
}`,
    fix: "Lock a `private final Object` that serves no other purpose.",
    fixed: `class Pageviews {
  private final Object lock = new Object();
  private int count;

  public void add() {
    synchronized (lock) { count++; }
  }
}`,
  },
  check(context) {
    const { locking, isStrict } = context;
    const reassigned = locking.reassignedLocks(isStrict);
    const fields = new Set(reassigned.map(({ field }) => field));
    for (const each of reassigned) reportReassigned(context, each);
    for (const each of locking.unfitLocks(isStrict)) {
      if (!fields.has(each.sites[0].lock.path.field!)) reportUnfit(context, each);
    }
    for (const signals of groupBy(locking.mistakenSignals(), ({ path, method }) => path.field ?? method)) {
      reportSignals(context, signals);
    }
  },
});

const OWN_LOCK = "Lock a private final Object that serves no other purpose.";

function locksIt(at: Acquisition): Remark {
  return { at, word: at.lock.path.field?.name ?? "synchronized", message: "locks it" };
}

function reportReassigned({ locking, story, report }: RuleContext, reassignment: Reassignment): void {
  const { field, sites, store, isUnderOwnLock, isTestedForNull } = reassignment;
  const [site] = sites;
  const replacer = store.method === site.method ? `it replaces${story.line(store)}` : `${story.where(store)} replaces`;
  report({
    subject: field,
    covers: locking.fieldsUnder(sites),
    primary: locksIt(site),
    message:
      `${capitalised(story.code(site.method))} locks the object in ${story.member(field)}, ` +
      (isTestedForNull
        ? "and then tests the field for null in order to fill it. If it is null, taking the lock has already thrown."
        : `which ${replacer}${isUnderOwnLock ? " under that very lock" : ""}. One thread can then hold the old object and another the new one, and both run at once.`),
    fix: OWN_LOCK,
    related: [{ at: store, message: `replaces ${field.name}` }, ...sites.map(locksIt)],
  });
}

function reportUnfit(context: RuleContext, unfit: UnfitLock): void {
  const { locking, story, report } = context;
  const { unfitness, sites } = unfit;
  const [site] = sites;
  const { field } = site.lock.path;
  const [what, fix] = describe(context, unfit);
  const explicit = unfitness.kind === "monitor-of-lock" ? unfitness.explicit : undefined;
  const excludesTooFew = explicit !== undefined || unfitness.kind === "fresh" || unfitness.kind === "own-class";
  report({
    subject: field?.owner.isInput ? field : site.method,
    aspect: unfitness.kind,
    covers: excludesTooFew ? locking.fieldsUnder(sites) : [],
    primary: locksIt(site),
    message: `${capitalised(story.code(site.method))} ${what}.`,
    fix,
    related: [...(explicit ? [{ at: explicit, message: "takes it as a Lock" }] : []), ...sites.map(locksIt)],
  });
}

function describe({ program, story }: RuleContext, { unfitness, sites: [site] }: UnfitLock): [string, string] {
  const { path } = site.lock;
  const locks = `locks ${path.field ? `${story.member(path.field)}, ` : ""}`;
  switch (unfitness.kind) {
    case "constant-string":
      return [`${locks}an interned string. All code in the JVM that locks the same text shares that lock`, OWN_LOCK];
    case "string":
      return [
        `${locks}a string. Equal strings need not be one object, and unrelated code may have the same one`,
        OWN_LOCK,
      ];
    case "boxed":
      return [
        `${locks}a boxed ${program.names.type(unfitness.type)}. The JVM shares some equal values with unrelated code, and makes others anew each time`,
        OWN_LOCK,
      ];
    case "fresh":
      return [
        "locks a new object that no other thread has, which keeps no thread out",
        "Keep the lock in a final field.",
      ];
    case "own-class":
      return [
        `locks getClass()${unfitness.state ? ` around ${story.member(unfitness.state)}, which is static` : ""}. An instance of a subclass locks another object, and runs at the same time`,
        "Lock a class literal, or a private static final Object.",
      ];
    case "monitor-of-lock":
      return [
        `takes the monitor of ${story.lock(path, "any", site.method)}, which is a Lock. That does not keep out ${unfitness.explicit ? `${story.where(unfitness.explicit)}, which calls` : "a thread that calls"} lock()`,
        "Call lock(), and unlock() in a finally.",
      ];
    case "foreign-class":
      return [
        `locks ${story.path(path, site.method)}, which belongs to other code`,
        "Lock the enclosing class, or a private static final Object.",
      ];
    case "empty":
      return [
        "has an empty synchronized block, which protects nothing",
        "Move the code that needs the lock into the block, or wait on a latch.",
      ];
  }
}

function reportSignals({ program, story, report }: RuleContext, signals: readonly MistakenSignal[]): void {
  const [{ method, instruction, path, type, meant }] = signals;
  const remark = (at: MistakenSignal): Remark => ({ at, message: `calls ${at.instruction.operand.method.name}()` });
  report({
    subject: path.field?.owner.isInput ? path.field : method,
    aspect: "signal",
    covers: signals.map((each) => each.method),
    primary: remark(signals[0]),
    message:
      `${capitalised(story.code(method))} calls ${instruction.operand.method.name}() on ${story.lock(path, "any", method)}, which is a ${program.names.type(type)}. ` +
      "That uses the object's monitor, which its own methods know nothing of.",
    fix: `Call ${meant}.`,
    related: signals.map(remark),
  });
}
