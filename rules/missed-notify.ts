import { capitalised, defineRule, groupBy, type Missed, type Naked, type RuleContext } from "../src/lint/rule-api.js";

export default defineRule({
  id: "missed-notify",
  preset: "recommended",
  level: "warning",
  cwe: [833, 662],
  yieldsTo: ["monitor-not-held"],
  docs: {
    summary: "A change lets a waiting thread go on, and nothing wakes it",
    what: `Works out the condition of each wait, and reports a write, or a change to a collection or an atomic, that can make it
true with no notification of the same monitor or \`Condition\` in that method, its helpers or its callers. It leaves alone
changes that can only make the condition false, changes by the waiting thread itself, code that interrupts instead, and
timed polling. \`strict\` includes waits with a deadline, tests other than the condition right before the wait, and changes
under another lock than the waiter's. In a class that other code uses, it also adds a change by the waiting method itself or by
an unused package-private one, and an object that is recorded where the wait has another way out. The converse is reported too: a notification with no change,
where the waiter tests a flag that nothing sets.`,
    why: "The thread sleeps on although what it waits for has happened, until some unrelated notification comes, or for ever.",
    example: `class Download {
  private boolean done;

  public synchronized void finish() { done = true; }
  public synchronized void awaitDone() throws InterruptedException {
    while (!done) wait();
  }
}`,
    fix: "Call `notifyAll`, or `signalAll` on the waiter's condition, in the same hold of the lock as the change.",
    fixed: `class Download {
  private boolean done;

  public synchronized void finish() { done = true; notifyAll(); }
  public synchronized void awaitDone() throws InterruptedException {
    while (!done) wait();
  }
}`,
  },
  check(context) {
    for (const inOneMethod of groupBy(context.signalling.missed.all(context.isStrict), ({ change }) => change.method))
      for (const ofOneSet of groupBy(inOneMethod, ({ waiter }) => waiter.referent.home))
        reportMissed(context, ofOneSet);
    for (const [naked] of groupBy(context.signalling.missed.naked(), ({ flag }) => flag)) reportNaked(context, naked);
  },
});

function reportNaked(
  { signalling: { phrases }, story, report }: RuleContext,
  { notification, waiter, flag }: Naked,
): void {
  report({
    subject: notification.method,
    aspect: flag.name,
    primary: { at: notification, message: "notifies, with nothing changed" },
    message: `${capitalised(story.code(notification.method))} calls ${phrases.signal(notification)} but changes nothing. ${capitalised(story.where(waiter.wait))} waits for ${flag.name}, which no method sets, and goes back to sleep.`,
    fix: `Set ${flag.name} before the notification.`,
    related: [{ at: waiter.wait, message: `waits for a change to ${flag.name}` }],
  });
}

function reportMissed({ signalling: { phrases }, story, report }: RuleContext, all: readonly Missed[]): void {
  const [{ change, waiter, calls, futile, isMistimed }, ...others] = all;
  const { wait } = waiter;
  const state = phrases.state(change.state);
  const object = phrases.object(wait.path, wait.method);
  const verb = change.state.part === "field" ? "writes" : "changes";
  const from = calls.length > 0 && !change.method.isLambdaBody ? `, called from ${story.code(calls[0].method)},` : "";
  const lapse = isMistimed
    ? `and its ${phrases.signal(futile!)} is skipped for the very value at which a thread waits`
    : futile
      ? `and calls ${phrases.signal(futile)}, which wakes no thread that waits on ${object}`
      : `and does not ${wait.isCondition ? "signal" : "notify"} ${object}`;
  const waits = { at: wait, message: `waits on ${object} for a change to ${state}` };
  const primary = { at: change, word: state, message: `${verb} ${state}, and wakes no waiter` };
  const loop = waiter.levels.find(({ before }) => before.length > 0) ?? wait;
  report({
    subject: change.method,
    aspect: [...change.state.fields].at(0)?.name,
    primary,
    message: `${capitalised(story.code(change.method))}${from} ${verb} ${state} ${lapse}. ${capitalised(story.where(loop))} waits for that change, and sleeps on.`,
    fix: isMistimed
      ? `Correct the test before the notification, or drop it.`
      : `Call ${wait.isCondition ? "signalAll()" : "notifyAll()"} on ${object} with the change, under the lock.`,
    related: [
      waits,
      ...(futile ? [{ at: futile, message: "does not wake it" }] : []),
      ...others.map((other) => ({ at: other.change, message: `changes ${phrases.state(other.change.state)} too` })),
    ],
    threads: [
      { title: `A thread that runs ${story.code(loop.method)}`, steps: [waits] },
      {
        title: `A thread that runs ${story.code((calls.at(0) ?? change).method)}`,
        steps: [...phrases.calls([...calls, change]), primary],
      },
    ],
  });
}
