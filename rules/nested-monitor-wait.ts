import { capitalised, defineRule, groupBy, type Lockout, type RuleContext } from "../src/lint/rule-api.js";

export default defineRule({
  id: "nested-monitor-wait",
  preset: "recommended",
  level: "error",
  cwe: [833],
  yieldsTo: ["monitor-not-held"],
  docs: {
    summary: "A thread waits while it holds a second lock that the notifier needs",
    what: `Reports a \`wait\` or \`await\` that keeps another lock, taken in the same method or in a caller, where the code that
would end the wait must take that lock first. It also covers an untimed wait for a latch, semaphore, blocking queue or
\`CompletableFuture\` in a field. A lock that only keeps waiters in line, or that another notifier does without, is left alone.
A timed wait outside a loop ends by itself, and is left to \`strict\`.`,
    why: `A wait releases only the lock that it waits on. The notifier blocks on the other one, the notification never comes, and
the JVM's deadlock detection does not see it.`,
    example: `class Barrier {
  private final Object opened = new Object();
  private boolean open;

  public synchronized void pass() throws InterruptedException {
    synchronized (opened) { while (!open) opened.wait(); }
  }
  public synchronized void lift() {
    synchronized (opened) { open = true; opened.notifyAll(); }
  }
}`,
    fix: "Release the outer lock before waiting, or use one lock for both.",
    fixed: `class Barrier {
  private boolean open;

  public synchronized void pass() throws InterruptedException {
    while (!open) wait();
  }
  public synchronized void lift() { open = true; notifyAll(); }
}`,
  },
  check(context) {
    const lockouts = context.signalling.nested.all(context.isStrict);
    for (const ofOneWait of groupBy(lockouts, ({ wait }) => wait.method))
      for (const underOneLock of groupBy(ofOneWait, ({ lock }) => lock.path.field ?? lock))
        reportLockout(context, underOneLock);
  },
});

function reportLockout({ signalling: { phrases }, story, report }: RuleContext, lockouts: readonly Lockout[]): void {
  const [{ wait, waiting, lock, waking, isTimed }, ...others] = lockouts;
  const [[holder], [waker]] = [waiting.sites, waking.sites];
  const name = phrases.object(lock.path, holder.method);
  const call = phrases.signal(wait);
  // The holder's `this` is not the callee's.
  const seen = waiting.path ? phrases.signal({ ...wait, method: holder.method, path: waiting.path }) : call;
  const through = holder.method === wait.method ? "" : ` through ${story.code(wait.method)}`;
  const stuck = { at: waker, message: `needs ${name} to get here` };
  const notification = { at: waking.sites.at(-1)!, message: "would end the wait" };
  report({
    subject: holder.method,
    aspect: lock.path.field?.name,
    covers: [wait.method, ...others.map((other) => other.waiting.sites[0].method)],
    primary: { at: holder, message: `waits, and keeps ${name}` },
    message:
      `${capitalised(story.code(holder.method))} calls ${seen}${through} while it holds ${name}, which the wait does not release. ` +
      `${capitalised(story.where(waker))} would end the wait, but needs ${name} first, so both threads are stuck${isTimed ? " until the wait times out" : ""}.`,
    fix: `Release ${name} before waiting, or let ${story.member(waker.method)} do without it.`,
    related: [
      stuck,
      { at: wait, message: `calls ${call}` },
      notification,
      ...others.map((other) => ({ at: other.waiting.sites[0], message: "waits here too" })),
    ],
    threads: [
      {
        title: `A thread that runs ${story.code(holder.method)}`,
        steps: [...phrases.calls(waiting.sites), { at: wait, message: `calls ${call}, and keeps ${name}` }],
      },
      { title: `A thread that runs ${story.code(waker.method)}`, steps: [stuck] },
    ],
  });
}
