import {
  capitalised,
  defineRule,
  lateStep,
  type LazyFault,
  list,
  type RuleContext,
  tellLazyFault,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "double-checked-locking",
  preset: "recommended",
  level: "warning",
  cwe: [609],
  yieldsTo: ["guarded-by"],
  docs: {
    summary: "A value is made under a lock, and the test that skips the lock can see it half made",
    what: `Reports a field that is tested without a lock, then tested again and set under one, if the field is not
volatile. The tests may be in different methods, and the field may be a flag that stands for other state. Even on a
volatile field, it reports a store that comes before the end of the set-up. It leaves alone a value that fits in one
word or has only final fields, if the unlocked path reads the field once. \`recommended\` reports a second read of such
a value only in a small design, and leaves out objects that have one user by contract, such as streams and connections.
A design is small if the class, and every class that uses it, has at most eight fields and twelve methods.`,
    why: `A thread that finds the field set never takes the lock, so nothing orders its reads after the writes that built the
value. It can see the reference, and default values in the object behind it.`,
    example: `class Settings {
  private static java.util.Properties loaded;

  public static java.util.Properties get() {
    if (loaded == null) {
      synchronized (Settings.class) {
        if (loaded == null) loaded = new java.util.Properties();
      }
    }
    return loaded;
  }
}`,
    fix: "Make the field `volatile`, and assign it last. For a static field, a holder class needs no lock at all.",
    fixed: `class Settings {
  private static volatile java.util.Properties loaded;

  public static java.util.Properties get() {
    if (loaded == null) {
      synchronized (Settings.class) {
        if (loaded == null) loaded = new java.util.Properties();
      }
    }
    return loaded;
  }
}`,
  },
  check(context) {
    const { publication, story, isStrict, report } = context;
    for (const fault of publication.lazyFaults.doubleChecks()) {
      if (!fault.isHarmful && !isStrict) continue;
      const { field } = fault.lazy.store;
      const told = tellLazyFault(story, fault);
      const lapses = context.races.on(field).map(({ unguarded }) => story.remark(unguarded));
      report({
        ...told,
        message: `${capitalised(story.code(fault.peek.access.method))} tests ${story.member(field)} without the lock, ${harmOf(context, fault)}.`,
        evidence: `The class locks to set ${field.name}, so it is meant to be shared.`,
        fix: fixFor(fault),
        related: [...told.related, ...lapses],
      });
    }
  },
});

function harmOf({ story }: RuleContext, { lazy: { store, isFlag }, hazard, nature, companions }: LazyFault): string {
  const setter = story.where(store);
  if (hazard.kind === "unfinished")
    return `and ${setter} sets it before it ${lateStep(hazard.steps[0])}. A second thread can skip the lock and go on before the set-up has ended`;
  if (hazard.kind === "reread")
    return `and then reads it again. It is not volatile, so the second read can miss what ${setter} stored, though the first saw it`;
  const unseen =
    isFlag || nature.isFrozen
      ? `not yet see ${list([...new Set(companions.map(({ field }) => field.name))])}`
      : store.field.descriptor.length === 1
        ? "get half of its 64 bits"
        : "use an object whose construction it does not yet see";
  return `and it is not volatile. A thread can see what ${setter} stores under the lock, and ${unseen}`;
}

function fixFor({
  lazy: {
    store: { field },
  },
  hazard,
}: LazyFault): string {
  if (hazard.kind === "unfinished")
    return `Finish the set-up first, and assign ${field.name} last${field.isVolatile ? "" : `. Make it volatile too`}.`;
  return `Make ${field.name} volatile${hazard.kind === "reread" ? ", or read it once into a local variable" : ""}.`;
}
