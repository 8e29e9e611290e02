import { capitalised, defineRule, startOf } from "../src/lint/rule-api.js";

export default defineRule({
  id: "spin-on-plain-field",
  preset: "recommended",
  level: "warning",
  cwe: [820, 835],
  yieldsTo: ["guarded-by", "double-checked-locking"],
  docs: {
    summary: "A loop waits for another thread to write a field that is not volatile",
    what: `Reports a loop that tests a plain field on every round with no lock held, directly or through a getter, where
another thread writes the field: a thread root runs one of the two, or nothing in the loop could ever end it. It leaves
alone a loop that takes a lock, or reads a volatile, after which the writer's change must be visible. \`recommended\`
also leaves out a loop that blocks, where the writer goes on to interrupt a thread or to close something. Except in a
small design, it leaves out a working loop that enters a monitor or whose flag has only an uncalled setter, and a loop
that sleeps where no thread root is in sight; and there, a write that the loop's own callees make counts only in a
method such as \`stop\`. A design is small if the class, and every class that uses it, has at most eight fields and
twelve methods.`,
    why: `The compiler may read the field once and keep the value, so the loop never ends. \`sleep\`, \`yield\` and \`onSpinWait\` do not
prevent that. It tends to show only once the loop is hot, and so not in tests.`,
    example: `class Pump implements Runnable {
  private boolean stopped;

  public void run() { while (!stopped) Thread.yield(); }
  public void stop() { stopped = true; }
}`,
    fix: "Make the field `volatile` or atomic. To wait without burning a processor, use a latch or a condition.",
    fixed: `class Pump implements Runnable {
  private volatile boolean stopped;

  public void run() { while (!stopped) Thread.yield(); }
  public void stop() { stopped = true; }
}`,
  },
  check({ publication, races, story, report, isStrict }) {
    for (const spins of publication.spins.all()) {
      const [{ read, write, root }] = spins;
      const { field, method } = read.access;
      if (!isStrict && publication.spins.isBackedUp(field)) continue;
      const loops = spins.map((spin) => ({
        at: spin.read.access,
        word: field.name,
        message: `loops on ${field.name} with no lock held`,
      }));
      report({
        subject: field,
        primary: loops[0],
        message:
          `${capitalised(story.code(method))}${story.calledFrom(read.context)} loops on ${story.member(field)}, which is not volatile, with no lock held. ` +
          `It may never see the write in ${story.where(write.access)}, and so never end.`,
        evidence: root
          ? `${capitalised(story.code(startOf(root.context).method))} is a task for another thread.`
          : `Nothing in the loop changes ${field.name}, so only another thread can end it.`,
        fix: `Make ${field.name} volatile.`,
        related: [story.remark(write), ...loops, ...races.on(field).map(({ unguarded }) => story.remark(unguarded))],
        threads: [story.thread(read.context, loops[0]), story.thread(write.context, story.remark(write))],
      });
    }
  },
});
