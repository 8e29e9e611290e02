import { capitalised, defineRule, groupBy } from "../src/lint/rule-api.js";

export default defineRule({
  id: "blocking-under-lock",
  preset: "strict",
  level: "warning",
  cwe: [667, 833],
  yieldsTo: ["nested-monitor-wait"],
  docs: {
    summary: "A thread sleeps, waits, does I/O or runs a client's code while it holds a lock",
    what: `Reports a sleep, a join, \`Future.get\`, a blocking call on a queue, latch or semaphore, I/O, a call of a listener or
function that a client supplied, and a wait that keeps a second lock. The call may be up to two helpers below the method
that holds the lock. It leaves alone a wait on the only lock held, streams in memory, the console, \`put\` on an unbounded
queue, and the I/O that a stream class does under its own lock.`,
    why: "Every thread that needs the lock is held up for as long as the call takes. If the call depends on one of them, that is for ever.",
    example: `class Throttle {
  private int calls;

  public synchronized void call() throws InterruptedException {
    calls++;
    Thread.sleep(100);
  }
}`,
    fix: "Copy what the call needs under the lock, release it, and then make the call.",
    fixed: `class Throttle {
  private int calls;

  public void call() throws InterruptedException {
    synchronized (this) { calls++; }
    Thread.sleep(100);
  }
}`,
  },
  check({ signalling: { blocking, phrases }, story, report }) {
    for (const inOneMethod of groupBy(blocking.underLocks(), ({ sites }) => sites[0].method)) {
      for (const stalls of groupBy(inOneMethod, ({ lock }) => lock)) {
        const { sites, call, does, lock } = stalls.find((stall) => stall.sites.length === 1) ?? stalls[0];
        const [{ method }] = sites;
        const name = phrases.object(lock.path, method);
        const last = { at: sites.at(-1)!, message: `calls ${phrases.call(call)}` };
        const through = sites.length > 1 ? ` in ${story.where(last.at)}` : "";
        report({
          subject: method,
          aspect: lock.path.field?.name,
          primary: { at: sites[0], message: `${does}, holding ${name}` },
          message: `${capitalised(story.code(method))} ${does} while it holds ${name}, by ${phrases.call(call)}${through}. Every thread that needs ${name} is held up for as long.`,
          fix: `Release ${name} before the call.`,
          related: [
            ...(sites.length > 1 ? [last] : []),
            ...stalls
              .filter((other) => other.sites[0].instruction !== sites[0].instruction)
              .map((other) => ({ at: other.sites[0], message: other.does })),
          ],
          threads: [{ title: `A thread that runs ${story.code(method)}`, steps: [...phrases.calls(sites), last] }],
        });
      }
    }
  },
});
