import {
  capitalised,
  defineRule,
  groupBy,
  lateStep,
  type LazyFault,
  shortList,
  parts,
  type RacyInitialization,
  type RuleContext,
  tellLazyFault,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "racy-lazy-init",
  preset: "recommended",
  level: "warning",
  cwe: [543, 362],
  yieldsTo: ["guarded-by", "double-checked-locking"],
  docs: {
    summary: "Shared state is made on first use, with no lock",
    what: `Reports a shared field that is tested and then filled with no lock held at the test, where that can do harm:
the value is a singleton, changes later or holds a resource, so that two are not as good as one; it has fields that are
not final; it is stored before it is complete; it can overwrite what a static setter has stored; or the field is read a
second time. A cache of an immutable value that is read once is left alone. \`recommended\` reports a second read only
where threads are seen to meet, or where clients of a small design, or of a compact thread-safe class, would get the
null. In a larger design it leaves out a value that is no container and that nothing changes, and static state that only
a method such as \`start\` runs; and it reports a value that is made twice only where the threads are shown, or for a
changeable singleton with plain fields. An object whose other fields never change counts as shared, since its callers
see nothing to lock; there, \`recommended\` reports only a value that is stored before it is complete, and in a larger
design a partial hash only in a class of plain values. The fields of one class that have the same fault get one finding.
A design is small if the class, and every class that uses it, has at most eight fields and twelve methods.`,
    why: `Two threads can both find the field empty, and each go on with its own value. A thread that finds it set can see a value
that is half made. Without synchronisation, even a second read of the field can give null after the first did not.`,
    example: `class Registry {
  private static Registry instance;

  public static Registry get() {
    if (instance == null) instance = new Registry();
    return instance;
  }
}`,
    fix: `Make the value eagerly, in a holder class, or under a lock. For a cache of an immutable value, work in a local variable:
read the field once, and write it once.`,
    fixed: `class Registry {
  private static final class Holder {
    static final Registry INSTANCE = new Registry();
  }

  public static Registry get() { return Holder.INSTANCE; }
}`,
  },
  check(context) {
    const faults = context.publication.lazyFaults.racy().filter(({ isHarmful }) => isHarmful || context.isStrict);
    const habitOf = ({ lazy, hazard, isHarmful }: LazyFault): string =>
      `${lazy.store.field.owner.name} ${hazard.kind} ${String(isHarmful)}`;
    for (const ofOneHabit of groupBy(faults, habitOf)) reportFaults(context, ofOneHabit);
  },
});

function reportFaults(context: RuleContext, faults: readonly RacyInitialization[]): void {
  const { story, report } = context;
  const [fault, ...rest] = faults;
  const { peek, lazy, audience, hazard } = fault;
  const how =
    lazy.isLocked && peek.locks.length === 0
      ? "before it takes the lock, and not again under it"
      : story.holding(peek.locks, peek.access.method);
  const [told, ...others] = faults.map((each) => tellLazyFault(story, each));
  const setters = hazard.kind === "displaces" ? [{ at: hazard.setter, message: "sets a value that can be lost" }] : [];
  const likewise = rest.length > 0 ? ` The same goes for ${shortList(others.map(({ subject }) => subject.name))}.` : "";
  report({
    ...told,
    covers: [...told.covers, ...others.flatMap(({ subject, covers }) => [subject, ...covers])],
    related: [...setters, ...told.related, ...others.map(({ primary }) => primary)],
    message: `${capitalised(story.code(peek.access.method))}${story.calledFrom(peek.context)} tests ${story.member(lazy.store.field)} ${how}, ${harmOf(context, fault)}.${likewise}`,
    evidence: audience.evidence,
    fix: fixFor(fault),
    parts: parts(
      faults,
      (each) => [tellLazyFault(story, each).primary.at, each.lazy.store.field],
      (kept) => reportFaults(context, kept),
    ),
  });
}

function harmOf({ story, program }: RuleContext, { lazy: { store, isFlag }, hazard, nature }: LazyFault): string {
  const type = nature.type.startsWith("[") ? "array" : program.names.type(nature.type);
  const sets = `and ${story.where(store)} sets it`;
  switch (hazard.kind) {
    case "unfinished":
      return `${sets} before it ${lateStep(hazard.steps[0])}. A second thread can find it set, and use a value that is not complete`;
    case "duplicate":
      return `${sets}. Two threads can both find it unset, and ${isFlag ? "both run the initialisation" : `each go on with its own ${type}`}`;
    case "unordered":
      return `${sets}. A second thread can find it set, and not yet see the contents of the new ${type}`;
    case "displaces":
      return `${sets}. That can overwrite what another thread has just stored in ${story.where(hazard.setter)}`;
    case "reread":
      return `and then reads it again. The first read can see what another thread stored at ${story.where(store)}, and the second still see ${store.field.descriptor.length > 1 ? "null" : "the old value"}`;
  }
}

function fixFor({
  lazy: {
    store: { field },
    isLocked,
  },
  hazard,
  nature,
}: LazyFault): string {
  const { name } = field;
  if (hazard.kind === "reread") return `Read ${name} once into a local variable, and return that.`;
  if (hazard.kind === "displaces") return `Hold one lock to test and set ${name}, and in its setter.`;
  if (isLocked) return `Test ${name} under the lock.`;
  if (hazard.kind === "duplicate" || nature.isStateful)
    return `Initialise ${name} ${field.isStatic ? "in a holder class" : "in the constructor"}, or test and set it under a lock.`;
  const volatile = field.isVolatile || nature.isFrozen ? "" : ` Make ${name} volatile.`;
  return hazard.kind === "unfinished"
    ? `Finish the value in a local variable, and assign ${name} once, last.${volatile}`
    : volatile.trim();
}
