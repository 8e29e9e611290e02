import { capitalised, changes, defineRule } from "../src/lint/rule-api.js";

export default defineRule({
  id: "high-level-race",
  preset: "recommended",
  level: "warning",
  cwe: [362],
  yieldsTo: ["stale-value"],
  docs: {
    summary: "Fields that are used as one under a lock are updated or read in separate holds",
    what: `Finds the fields that some monitor block sets together, and reports a method that writes two of them in two holds
while another reads both in one, or that reads them in two holds and combines the values. It leaves alone a step that
is conditional, holds with other work between them, and views that form a chain. \`recommended\` asks for a sign of
contention: \`@ThreadSafe\`, threads that the program starts, or a small class that no large one drives. \`strict\`
checks view consistency as Artho defines it, with each method for a thread: any two holds that each have a part of another method's view which the
other lacks.`,
    why: "Between the two holds the pair is half old and half new, a state that the rest of the class takes to be impossible.",
    example: `class Range {
  private int low, high;

  public synchronized void set(int from, int to) { low = from; high = to; }
  public synchronized int width() { return high - low; }
  public void clear() {
    synchronized (this) { low = 0; }
    synchronized (this) { high = 0; }
  }
}`,
    fix: "Use both fields in one hold of the lock.",
    fixed: `class Range {
  private int low, high;

  public synchronized void set(int from, int to) { low = from; high = to; }
  public synchronized int width() { return high - low; }
  public synchronized void clear() { low = 0; high = 0; }
}`,
  },
  check({ atomicity, interleaving, story, isStrict, report }) {
    for (const split of atomicity.splitViews(isStrict)) {
      const { first, second, intruder } = split;
      const interleaved = { ...split, source: first, sink: second, release: undefined };
      const lock = interleaving.lock(first);
      const pair = `${first.operation.field!.name} and ${second.operation.field!.name}`;
      const harm = changes(first.operation)
        ? "and finds only one of them changed"
        : "so that the two values do not belong together";
      report({
        subject: first.method,
        ...interleaving.tell(interleaved, `${interleaving.action(second)} in a second hold`),
        message:
          `${capitalised(interleaving.actor(interleaved))} ${interleaving.action(first)} and ${interleaving.action(second)} in separate holds of ${lock}. ` +
          `In between, another thread can run ${story.where(intruder.operation)}, which uses ${pair} as one, ${harm}.`,
        evidence: `${lock} guards ${pair}.`,
        fix: `Hold ${lock} across both steps.`,
      });
    }
  },
});
