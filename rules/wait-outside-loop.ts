import { capitalised, defineRule, groupBy, type LoopFault, type RuleContext } from "../src/lint/rule-api.js";

export default defineRule({
  id: "wait-outside-loop",
  preset: "recommended",
  level: "warning",
  cwe: [662, 367],
  docs: {
    summary: "A wait does not stand in a loop that tests its condition under the lock",
    what: `Reports \`Object.wait\` and \`Condition.await\` where the thread goes on without testing its condition again, where
nothing is tested before the wait, and where the test is made before the lock is taken. A loop counts only if it gets
back to the test before it acts, and it may be in a caller. Timed pauses, latches and barriers are left alone. A timed
wait that can only give up early is reported under \`strict\`.`,
    why: `A wait can end with no notification, and another thread can make the condition false again before the waiter has the
lock back. A notification is also not remembered: one that comes between an unlocked test and the wait is lost, and the
thread may wait for ever.`,
    example: `class Mailbox {
  private final java.util.Deque<String> letters = new java.util.ArrayDeque<>();

  public synchronized void post(String letter) { letters.add(letter); notifyAll(); }
  public synchronized String take() throws InterruptedException {
    if (letters.isEmpty()) wait();
    return letters.remove();
  }
}`,
    fix: "Take the lock, and then wait in a loop that tests the condition: `while (!condition) wait();`.",
    fixed: `class Mailbox {
  private final java.util.Deque<String> letters = new java.util.ArrayDeque<>();

  public synchronized void post(String letter) { letters.add(letter); notifyAll(); }
  public synchronized String take() throws InterruptedException {
    while (letters.isEmpty()) wait();
    return letters.remove();
  }
}`,
  },
  check(context) {
    const faults = context.signalling.loops.faults().filter(({ isHarmless }) => context.isStrict || !isHarmless);
    // `if (timed) wait(t); else wait();` is one fault.
    for (const inOneMethod of groupBy(faults, ({ at }) => at.method))
      for (const alike of groupBy(inOneMethod, ({ test, at }) => (test ?? at).instruction)) reportWait(context, alike);
  },
});

function reportWait({ signalling: { phrases }, story, report }: RuleContext, faults: readonly LoopFault[]): void {
  const { kind, waiter, at, test, act } = faults.find(({ waiter }) => !waiter.wait.isTimed) ?? faults[0];
  const { wait, levels } = waiter;
  const state = phrases.condition(test?.clauses ?? []);
  const who = capitalised(story.code(at.method));
  const call = `calls ${phrases.signal(wait)}${at.method === wait.method ? "" : ` through ${story.code(wait.method)}`}`;
  const tester = test && test.method !== at.method ? `${story.code(test.method)} tests` : "tests";
  const message = {
    "not-retested": `${who} tests ${state}, ${call}, and goes on without testing again. The wait can end with no notification, or after another thread has changed ${test?.clauses.length ? state : "the state"} again.`,
    unconditional: `${who} ${call} without first testing a condition. A notification that came earlier is lost, and a spurious wake-up passes for one.`,
    "tested-outside": `${who} ${call}, but ${tester} ${state} outside that hold of the lock. A notification between the test and the wait is lost, and the thread may wait for ever.`,
    "stale-test": `${who} ${call} in a loop that tests an old copy of ${state}, so it never sees the change that it waits for.`,
  }[kind];
  report({
    subject: at.method,
    aspect: wait.path.field?.name,
    primary: { at, message: kind === "not-retested" ? "waits once" : "waits" },
    message,
    fix:
      kind === "stale-test"
        ? `Read ${state} again each time round the loop.`
        : `Under the lock, wait in a loop that tests ${kind === "unconditional" && !test ? "a field which the notifier sets" : state} before each wait.`,
    related: [
      ...(test ? [{ at: test, message: `tests ${state}` }] : []),
      ...(act ? [{ at: act, message: "goes on as if the condition held" }] : []),
      ...phrases.calls(levels.toReversed()),
      ...faults.map((other) => ({ at: other.at, message: "waits here too" })),
    ],
  });
}
