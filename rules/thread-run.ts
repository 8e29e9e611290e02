import { capitalised, defineRule, groupBy } from "../src/lint/rule-api.js";

export default defineRule({
  id: "thread-run",
  preset: "recommended",
  level: "warning",
  cwe: [572],
  docs: {
    summary: "A `Thread` is run by a plain call, or is started with nothing to run",
    what: `Reports a call of \`run()\` on a \`Thread\`, and \`start()\` on a plain \`Thread\` that was given no \`Runnable\`. It
leaves alone \`super.run()\`, a thread whose own \`run\` or \`start\` delegates, and code that chooses between \`start()\` and
\`run()\` on one thread.`,
    why: "`run()` is an ordinary call: the work is done on the caller's thread, which blocks until it ends, and `join` and `interrupt` have no effect on it.",
    example: `class Launcher {
  public void launch(Runnable job) {
    new Thread(job).run();
  }
}`,
    fix: "Call `start()`. If the work is meant for the current thread, use a `Runnable` and no `Thread`.",
    fixed: `class Launcher {
  public void launch(Runnable job) {
    new Thread(job).start();
  }
}`,
  },
  check({ signalling: { starts }, story, report }) {
    for (const [call, ...others] of groupBy(
      [...starts.directRuns(), ...starts.directReferences()],
      ({ method }) => method,
    )) {
      report({
        subject: call.method,
        primary: { at: call, word: "run", message: "runs on the current thread" },
        message: `${capitalised(story.code(call.method))} calls run() on a Thread. No thread starts: the caller does the work itself.`,
        fix: "Call start().",
        related: others.map((at) => ({ at, message: "calls run() too" })),
      });
    }
    for (const call of starts.idleStarts()) {
      report({
        subject: call.method,
        aspect: "idle",
        primary: { at: call, message: "starts a thread with no task" },
        message: `${capitalised(story.code(call.method))} starts a Thread that has no Runnable and does not override run(), so it ends at once.`,
        fix: "Pass the task to the Thread's constructor.",
      });
    }
  },
});
