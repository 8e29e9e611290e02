import {
  capitalised,
  defineRule,
  groupBy,
  list,
  parts,
  type Remark,
  type RuleContext,
  type UnlockedIteration,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "unlocked-iteration",
  preset: "recommended",
  level: "warning",
  cwe: [366, 820],
  docs: {
    summary: "A synchronized collection is traversed without its lock",
    what: `Reports an iterator or a stream over a synchronized collection, or over a view of one, without the collection's own
monitor, where another thread can change it. The iterator may be hidden in a helper, in \`addAll\`, \`putAll\` or
\`String.join\`, or in the copy constructor of a set or a map. It leaves alone concurrent and copy-on-write collections,
code that shares another lock with all writers, and what the collection does under its own lock: \`forEach\`, \`toString\`
and \`toArray\`, by which lists copy it. \`recommended\` asks for evidence that a \`Vector\` or a \`Hashtable\` is shared, and
leaves out their enumerations. It asks the same for a synchronized wrapper in a large class.`,
    why: `Such a collection locks each call, and a traversal is many calls. A change in between throws
\`ConcurrentModificationException\`, or makes the traversal skip or repeat elements.`,
    example: `class Bell {
  private final java.util.List<Runnable> ringers = java.util.Collections.synchronizedList(new java.util.ArrayList<>());

  public void add(Runnable ringer) { ringers.add(ringer); }
  public void ring() { for (Runnable ringer : ringers) ringer.run(); }
}`,
    fix: "Traverse it inside `synchronized` on the collection, traverse a copy, or use a concurrent collection.",
    fixed: `class Bell {
  private final java.util.List<Runnable> ringers = new java.util.concurrent.CopyOnWriteArrayList<>();

  public void add(Runnable ringer) { ringers.add(ringer); }
  public void ring() { for (Runnable ringer : ringers) ringer.run(); }
}`,
  },
  check(context) {
    const all = context.locking.unlockedIterations(context.isStrict);
    const byCollection = groupBy(all, ({ field, traversal }) => field ?? traversal.method);
    // One call may walk several collections.
    for (const groups of groupBy(byCollection, ([{ traversal }]) => traversal.instruction))
      reportWalks(context, groups.flat());
  },
});

function reportWalks(facts: RuleContext, iterations: readonly UnlockedIteration[]): void {
  const { program, story, report } = facts;
  const [{ field, path, traversal, locks, context, writer, writerContext, isWrapper }] = iterations;
  const { method, instruction, by } = traversal;
  const lock = story.lock(path, "any", method);
  const remark = (each: UnlockedIteration): Remark => ({
    at: each.traversal,
    word: field?.name,
    message: `traverses it ${story.holding(each.locks, each.traversal.method)}`,
  });
  const change = { at: writer, word: field?.name, message: "changes it" };
  const { owner, name } = instruction.operand.method;
  const callee = name === "<init>" ? `new ${program.names.type(owner)}()` : `${name.split("$")[0]}()`;
  const others = [
    ...new Set(iterations.flatMap((each) => (each.field && each.field !== field ? each.field.name : []))),
  ];
  const collection = field ? story.member(field) : "a synchronized collection";
  const verb =
    by === "call"
      ? `passes ${collection} to ${callee}, which iterates over it,`
      : `${by === "stream" ? "streams" : "iterates"} over ${collection}`;
  report({
    subject: field ?? method,
    covers: iterations.flatMap((each) => each.field ?? []),
    primary: remark(iterations[0]),
    message:
      `${capitalised(story.code(method))}${context ? story.calledFrom(context) : ""} ${verb} without holding its monitor, ` +
      `while ${story.where(writer)} can change it.` +
      (locks.length > 0
        ? ` ${story.holding(locks, method).replace("holding", "Holding")} does not keep that out.`
        : "") +
      (others.length > 0 ? ` The same goes for ${list(others)}.` : ""),
    evidence: isWrapper
      ? "It is wrapped as a synchronized collection, so it is meant to be shared."
      : "It is a Vector or a Hashtable that more than one thread can reach.",
    fix: `Hold ${lock} for the whole traversal, or use a concurrent collection.`,
    related: [change, ...groupBy(iterations, (each) => each.traversal.method).map(([each]) => remark(each))],
    parts: parts(
      iterations,
      (each) => (each.field ? [each.traversal, each.field] : [each.traversal]),
      (rest) => reportWalks(facts, rest),
    ),
    threads: context &&
      writerContext && [story.thread(context, remark(iterations[0])), story.thread(writerContext, change)],
  });
}
