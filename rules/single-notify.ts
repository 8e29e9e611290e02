import { capitalised, defineRule, groupBy, type Lottery, type RuleContext } from "../src/lint/rule-api.js";

export default defineRule({
  id: "single-notify",
  preset: "recommended",
  level: "warning",
  cwe: [833, 662],
  docs: {
    summary: "One thread is woken, where threads wait for different things",
    what: `Reports \`notify\` or \`signal\` on a monitor or \`Condition\` whose waiters have different conditions: two wait loops
that test different things, or one whose test depends on the caller, such as a ticket. It leaves alone waiters that are
all alike, one \`Condition\` for each kind of waiter, and programs in which only one thread can be waiting, as in a stream with one reader. \`strict\` also
reports a change that lets all of several like waiters go on, waiters with different conditions in a large class that is not
\`@ThreadSafe\`, and a thread that shares its own monitor with the code that drives it.`,
    why: `The thread that is woken may be one whose condition is still false. It waits again, the notification is used up, and the
thread that could have gone on sleeps for ever.`,
    example: `class Slot {
  private Object item;

  public synchronized void put(Object next) throws InterruptedException {
    while (item != null) wait();
    item = next;
    notify();
  }
  public synchronized Object take() throws InterruptedException {
    while (item == null) wait();
    Object taken = item;
    item = null;
    notify();
    return taken;
  }
}`,
    fix: "Use `notifyAll` or `signalAll`, or give each kind of waiter its own `Condition`.",
    fixed: `class Slot {
  private Object item;

  public synchronized void put(Object next) throws InterruptedException {
    while (item != null) wait();
    item = next;
    notifyAll();
  }
  public synchronized Object take() throws InterruptedException {
    while (item == null) wait();
    Object taken = item;
    item = null;
    notifyAll();
    return taken;
  }
}`,
  },
  check(context) {
    const { single } = context.signalling;
    const lotteries = single.all().filter((lottery) => context.isStrict || single.isLikely(lottery));
    for (const onOneObject of groupBy(lotteries, ({ notification: { referent } }) => referent.home ?? referent.type))
      reportLottery(context, onOneObject);
  },
});

function reportLottery({ signalling: { phrases }, story, report }: RuleContext, lotteries: readonly Lottery[]): void {
  const [lottery, ...others] = lotteries;
  const { notification, waiter } = lottery;
  const waiters = lottery.kind === "mixed" ? [waiter, lottery.other] : [waiter];
  const [first, second] = waiters.map(({ levels }) =>
    story.where(levels.find(({ before }) => before.length > 0) ?? levels[0]),
  );
  const reason = {
    mixed: `${first} and ${second} wait there for different conditions. The wrong one may be woken, and the other sleeps on`,
    personal: `each thread in ${first} waits there for a condition of its own. The wrong one may be woken, and the others sleep on`,
    gate: `the change lets every thread in ${first} go on. The others sleep on`,
  }[lottery.kind];
  report({
    subject: notification.method,
    aspect: notification.path.field?.name,
    primary: { at: notification, message: "wakes one thread" },
    message: `${capitalised(story.code(notification.method))} calls ${phrases.signal(notification)}, which wakes one thread, but ${reason}.`,
    fix: `Call ${notification.isCondition ? "signalAll()" : "notifyAll()"}${lottery.kind === "mixed" ? ", or give each kind of waiter its own Condition" : ""}.`,
    related: [
      ...waiters.map(({ wait, clauses }) => ({
        at: wait,
        message: `waits for a change to ${phrases.condition(clauses)}`,
      })),
      ...others.map((other) => ({ at: other.notification, message: "wakes one thread too" })),
    ],
  });
}
