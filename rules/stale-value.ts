import {
  capitalised,
  changes,
  defineRule,
  groupBy,
  type RuleContext,
  spansCalls,
  type Violation,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "stale-value",
  preset: "recommended",
  level: "warning",
  cwe: [367, 362],
  docs: {
    summary: "A value read under a lock is acted on under a later hold of that lock",
    what: `Follows each value that is read under a lock, also through calls, branches and \`wait\`, and reports where it feeds
or decides a change to guarded state, or indexes it, after the lock was released and taken again. It leaves alone a
value that was removed or replaced as it was read, a snapshot that is only returned, logged or called, and code that
checks the state or a generation count again before it acts. \`recommended\` also asks that the two pieces of state are the
same, or are changed together somewhere, and for a sign of contention: \`@ThreadSafe\`, threads that the program starts,
or a small class that no large one drives.`,
    why: `Every access holds the lock, so there is no data race, and the code is still wrong: another thread can change the
state between the two holds, and its change is then overwritten or ignored.`,
    example: `class Account {
  private long balance;

  public synchronized long balance() { return balance; }
  public void deposit(long amount) {
    long before = balance();
    synchronized (this) { balance = before + amount; }
  }
}`,
    fix: "Read and act in one hold of the lock, or check under the second hold that what was read is still true.",
    fixed: `class Account {
  private long balance;

  public synchronized long balance() { return balance; }
  public synchronized void deposit(long amount) { balance = balance() + amount; }
}`,
  },
  check(context) {
    const violations = context.atomicity.violations(context.isStrict).filter((violation) => !spansCalls(violation));
    for (const inOneMethod of groupBy(violations, ({ flow }) => flow.method)) {
      for (const underOneLock of groupBy(inOneMethod, ({ source }) => source.lock)) reportStale(context, underOneLock);
    }
  },
});

function reportStale({ interleaving, report }: RuleContext, violations: readonly Violation[]): void {
  const violation = violations.find(({ source, sink, test }) => source.place === sink.place && !test) ?? violations[0];
  const { source, sink, test, release } = violation;
  const lock = interleaving.lock(source);
  const isWait = release?.op === "invoke" && /wait/.test(release.operand.method.name);
  const use = `${interleaving.action(sink)} ${test ? "on the strength of" : "with"} that stale value`;
  const harm = !changes(sink.operation)
    ? "the value may no longer fit"
    : source.place === sink.place && !test && sink.operation.part === "field"
      ? "that change is lost"
      : "the step acts on what is no longer true";
  const { primary, related, threads } = interleaving.tell(violation, use);
  report({
    subject: source.method,
    aspect: source.operation.field?.name,
    primary,
    message:
      `${capitalised(interleaving.actor(violation))} ${interleaving.action(source)} under ${lock}, ${isWait ? "waits, which lets the lock go" : "lets the lock go"}, ` +
      `and then ${use}. In between, ${interleaving.intruder(violation)}, and ${harm}.`,
    evidence: `${lock} guards ${source.operation.field!.name}.`,
    fix: isWait
      ? "Read the value after the wait."
      : `Hold ${lock} from the read to the use, or check the value again under the second hold.`,
    related: [
      ...related,
      ...violations.map((other) => ({
        at: other.sink,
        message: `${interleaving.action(other.sink)} with a stale value`,
      })),
    ],
    threads,
  });
}
