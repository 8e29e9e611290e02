import {
  capitalised,
  type CompoundAction,
  type Consequence,
  defineRule,
  groupBy,
  isUpdate,
  nameOf,
  parts,
  type RuleContext,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "check-then-act",
  preset: "recommended",
  level: "warning",
  cwe: [367],
  yieldsTo: ["double-checked-locking", "racy-lazy-init"],
  docs: {
    summary: "A thread-safe collection, an atomic or a volatile is tested and then acted on",
    what: `Reports a test of a concurrent or synchronized collection, an atomic or a volatile that decides or feeds a later step on
it, also where the field is declared only as a \`Map\` or a \`List\`; and a \`putIfAbsent\` whose result is ignored while
the code goes on with its own object. It leaves alone code that holds a synchronized collection's own lock, state whose
writers all hold one lock, and a cache of values that can be computed again. \`recommended\` asks for a consequence: an
update is lost, two objects are made, two threads both pass, or what was seen is gone. Where both pass or an update
is lost, it also needs a sign of contention: \`@ThreadSafe\`, threads that the program starts, or a small class that no
large one drives. So do a lazy volatile, a method that alone takes away what it tests for, an object that is an
argument, and one that the program makes of a class with no lock, volatile, atomic or thread. One idiom that a class
repeats on a field is one finding.`,
    why: "Each call is atomic, and the pair is not. Another thread can change the answer between the test and the act.",
    example: `class Sessions {
  private final java.util.Map<String, java.util.concurrent.atomic.AtomicInteger> hits =
      new java.util.concurrent.ConcurrentHashMap<>();

  public void count(String user) {
    if (!hits.containsKey(user)) hits.put(user, new java.util.concurrent.atomic.AtomicInteger());
    hits.get(user).incrementAndGet();
  }
}`,
    fix: "Use the operation that does both, such as `computeIfAbsent`, `merge`, `poll` or `compareAndSet`. On a synchronized collection, hold its lock across both.",
    fixed: `class Sessions {
  private final java.util.Map<String, java.util.concurrent.atomic.AtomicInteger> hits =
      new java.util.concurrent.ConcurrentHashMap<>();

  public void count(String user) {
    hits.computeIfAbsent(user, key -> new java.util.concurrent.atomic.AtomicInteger()).incrementAndGet();
  }
}`,
  },
  check(context) {
    const all = context.atomicity.compoundActions(context.isStrict);
    const groups = groupBy(all, ({ flow }) => flow.method)
      .flatMap((inOneMethod) => groupBy(inOneMethod, ({ source }) => source.place))
      .filter((onOnePlace) => !onOnePlace.some(isUpdate));
    for (const ofOneCause of byCause(context, groups)) reportActions(context, ofOneCause);
  },
});

const HARM: Readonly<Record<Consequence, string>> = {
  "lost-update": "and one of the two changes is lost",
  "two-objects": "and each thread goes on with an object of its own",
  "both-pass": "and both threads pass the test",
  gone: "and what the test saw is gone",
  none: "and the test no longer holds",
};

/**
 * One method that stores null is the cause of all that it breaks, and so is one idiom that a class repeats on a field.
 * A large class that forgets that entries can go has one fault, whichever calls it makes.
 */
function byCause({ analysis }: RuleContext, groups: readonly CompoundAction[][]): CompoundAction[][] {
  const idiomOf = ({ source, sink, consequence }: CompoundAction): string => {
    const { owner } = source.method;
    const steps = analysis.monitoring.isCompact(owner) ? [source, sink] : [];
    return [owner.name, ...steps.map(({ operation }) => nameOf(operation)), consequence].join();
  };
  const nulled = groupBy(groups, (group) => (group.every(isNulled) ? group[0].intruder.operation.method : group));
  return groupBy(
    nulled.map((each) => each.flat()),
    (group) => (group[0].consequence === "gone" && group[0].source.operation.field) || group,
  ).flatMap((onOneField) => groupBy(onOneField, ([first]) => idiomOf(first)).map((each) => each.flat()));
}

function isNulled({ consequence, source: { operation } }: CompoundAction): boolean {
  return consequence === "gone" && (operation.shield === "volatile" || operation.shield === "atomic");
}

function reportActions(context: RuleContext, actions: readonly CompoundAction[]): void {
  const { interleaving, story, report } = context;
  const action = actions.find(({ consequence }) => consequence !== "none") ?? actions[0];
  const { source, sink, consequence, locks } = action;
  const { field, shield } = source.operation;
  const place = interleaving.place(source);
  const isIgnoredResult = action.ignoresResult;
  const act = isIgnoredResult
    ? "goes on with its own object, whether or not that was stored"
    : `then ${interleaving.action(sink)}${interleaving.action(sink) === interleaving.action(source) ? " again" : ""}`;
  const { primary, related, threads } = interleaving.tell(action, act);
  const wrongLock =
    locks.length > 0
      ? ` ${capitalised(story.holding(locks, source.method).replace("holding", "Holding"))} does not keep that thread out.`
      : "";
  report({
    subject: source.method,
    aspect: field?.name,
    covers: actions.flatMap(({ source: { method, operation } }) =>
      operation.field?.isVolatile ? [operation.field, method] : [method],
    ),
    primary: isIgnoredResult ? { ...related[0], message: "ignores the result of putIfAbsent()" } : primary,
    message:
      `${capitalised(interleaving.actor(action))} ${interleaving.action(source)}${isIgnoredResult ? ", ignores the result," : ""} and ${act}. ` +
      `${isIgnoredResult ? "Just before" : "In between"}, ${interleaving.intruder(action)}, ${isNulled(action) ? "and the second read gives null" : HARM[consequence]}.${wrongLock}`,
    evidence: `${capitalised(place)} is ${{ volatile: "volatile", atomic: "an atomic variable", concurrent: "a concurrent collection", synchronized: "a synchronized collection", guard: "guarded" }[shield]}, so it is meant to be shared.`,
    fix: isIgnoredResult
      ? "Use the object that putIfAbsent() returns if there is one, or use computeIfAbsent()."
      : fixFor(action, place),
    related: [
      ...(isIgnoredResult ? [primary] : []),
      ...related,
      ...actions.map((other) => ({ at: other.sink, message: `then ${interleaving.action(other.sink)}` })),
    ],
    threads,
    parts: parts(
      groupBy(actions, ({ source }) => source.method).flatMap((each) => groupBy(each, ({ source }) => source.place)),
      ([first, ...others]) => [first.ignoresResult ? first.source : first.sink, ...others.map(({ sink }) => sink)],
      (rest) => reportActions(context, rest.flat()),
    ),
  });
}

function fixFor({ source, sink, consequence }: CompoundAction, place: string): string {
  const { shield } = source.operation;
  if (shield === "synchronized") return `Put both steps inside synchronized (${place}).`;
  if (consequence === "gone")
    return shield === "concurrent"
      ? "Make the second call alone, and test its result."
      : `Read ${place} once into a local variable.`;
  if (shield === "volatile")
    return `Make ${place} an atomic variable and use compareAndSet(), or take one lock in all its writers.`;
  if (shield === "atomic") return "Use compareAndSet() or updateAndGet().";
  return nameOf(sink.operation) === "put"
    ? "Use putIfAbsent(), computeIfAbsent() or merge()."
    : "Use the result of one call, such as add() or addIfAbsent(), or take one lock in all writers.";
}
