import { capitalised, defineRule, groupBy } from "../src/lint/rule-api.js";

export default defineRule({
  id: "monitor-not-held",
  preset: "recommended",
  level: "error",
  cwe: [667, 414],
  yieldsTo: ["unstable-lock"],
  docs: {
    summary: "A wait or notification is made without its lock",
    what: `Reports \`wait\`, \`notify\` and \`notifyAll\` without the monitor of the same object, and \`await\`, \`signal\` and
\`signalAll\` without the lock that made the \`Condition\`. A helper is left alone if every caller holds the lock, or if it
says that they must, by \`@GuardedBy\` or an assertion.`,
    why: "The call throws `IllegalMonitorStateException` each time it runs, and the waiting thread is never woken.",
    example: `class Starter {
  private final Object lock = new Object();
  private volatile boolean started;

  public synchronized void start() {
    started = true;
    lock.notifyAll();
  }
}`,
    fix: "Make the call inside `synchronized` on the same object, or between `lock` and `unlock` of the condition's own lock.",
    fixed: `class Starter {
  private final Object lock = new Object();
  private volatile boolean started;

  public void start() {
    synchronized (lock) {
      started = true;
      lock.notifyAll();
    }
  }
}`,
  },
  check({ signalling: { unheld, phrases }, story, report }) {
    for (const inOneMethod of groupBy(unheld.all(), ({ signal }) => signal.method)) {
      for (const [{ signal, context, locks }, ...others] of groupBy(inOneMethod, ({ signal }) => signal.lock)) {
        const { method, lock, isCondition } = signal;
        const name = lock && phrases.object(lock.path, method);
        const needed = !isCondition
          ? `the monitor of ${name}`
          : name
            ? `${name}, which made the condition`
            : "the lock that made the condition";
        const primary = { at: signal, message: `calls ${phrases.signal(signal)} ${story.holding(locks, method)}` };
        report({
          subject: method,
          aspect: signal.path.field?.name,
          primary,
          message: `${capitalised(story.code(method))}${story.calledFrom(context)} ${primary.message}. It needs ${needed}, and throws IllegalMonitorStateException.`,
          fix: isCondition
            ? `Hold ${name ?? "the condition's lock"} around the call.`
            : `Make the call inside a block that is synchronized on ${name}.`,
          related: others.map((other) => ({ at: other.signal, message: `calls ${phrases.signal(other.signal)} too` })),
          threads: [story.thread(context, primary)],
        });
      }
    }
  },
});
