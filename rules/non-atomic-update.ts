import {
  capitalised,
  type CompoundAction,
  defineRule,
  groupBy,
  isUpdate,
  parts,
  type RuleContext,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "non-atomic-update",
  preset: "recommended",
  level: "warning",
  cwe: [366, 567],
  docs: {
    summary: "A volatile or an atomic is read, changed and written back in separate steps",
    what: `Reports \`count++\` and its like on a volatile field, and \`set(get() + n)\` on an atomic. It leaves alone a variable whose
writers all hold one lock, one that only a single thread writes, and compare-and-set loops. A volatile shows only
that there are readers, so \`recommended\` asks for a sign of a second writer: \`@ThreadSafe\`, threads that the program
starts, a small class that no large one drives, or a volatile that several methods update, or that one updates under a
lock.`,
    why: "`volatile` makes each read and each write visible, and does not join the two. Two threads can read the same value, and one update is lost.",
    example: `class Hits {
  private volatile long count;

  public void record() { count++; }
}`,
    fix: "Use one atomic operation, such as `incrementAndGet` or `updateAndGet`, or take one lock in every writer.",
    fixed: `class Hits {
  private final java.util.concurrent.atomic.AtomicLong count = new java.util.concurrent.atomic.AtomicLong();

  public void record() { count.incrementAndGet(); }
}`,
  },
  check(context) {
    const updates = context.atomicity.compoundActions(context.isStrict).filter(isUpdate);
    for (const ofOneVariable of groupBy(updates, ({ source }) => source.operation.field ?? source.method))
      reportUpdates(context, ofOneVariable);
  },
});

function reportUpdates(context: RuleContext, ofOneVariable: readonly CompoundAction[]): void {
  const { interleaving, report } = context;
  const update = ofOneVariable.find(({ locks }) => locks.length === 0) ?? ofOneVariable[0];
  const { source, sink, locks } = update;
  const { field, shield } = source.operation;
  const place = interleaving.place(source);
  const { primary, related, threads } = interleaving.tell(
    update,
    `${interleaving.action(sink)} with a value made from the old one`,
  );
  report({
    subject: field ?? source.method,
    covers: ofOneVariable.map((each) => each.source.method),
    primary,
    message:
      `${capitalised(interleaving.actor(update))} reads the ${shield} ${place} and writes it back changed, in two steps. ` +
      `In between, ${interleaving.intruder(update)}${locks.length > 0 ? " in spite of the lock held here" : ""}, and that update is lost.`,
    evidence: `${place} is ${shield === "atomic" ? "an atomic variable" : "volatile"}, so it is meant to be shared.`,
    fix:
      shield === "atomic"
        ? "Use one operation, such as addAndGet() or updateAndGet()."
        : `Make ${place} an atomic variable, or take one lock in all its writers.`,
    related: [
      ...related,
      ...ofOneVariable.map((each) => ({
        at: each.sink,
        word: field?.name,
        message: `updates ${place} in two steps`,
      })),
    ],
    threads,
    parts: parts(
      ofOneVariable,
      (each) => (field ? [each.sink, field] : [each.sink]),
      (rest) => reportUpdates(context, rest),
    ),
  });
}
