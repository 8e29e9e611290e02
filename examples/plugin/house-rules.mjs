// @ts-check
import { capitalised, definePlugin, defineRule } from "interlint";

const printUnderLock = defineRule({
  id: "print-under-lock",
  docs: {
    summary: "Code prints while it holds a lock",
    why: "A full pipe or a slow terminal then stalls every thread that needs the lock.",
    fix: "Make the text under the lock, and print it afterwards.",
  },
  check({ program, analysis, story, report }) {
    const prints = program.callsTo(["print", "println", "printf"], ({ owner }) => owner === "java/io/PrintStream");
    for (const call of prints) {
      const held = analysis.locksets.at(call)?.held ?? [];
      if (held.length === 0) continue;
      const holding = story.holding(held, call.method);
      report({
        subject: call.method,
        primary: { at: call, message: `prints ${holding}` },
        message: `${capitalised(story.code(call.method))} prints while ${holding}.`,
        fix: "Print after the lock is released.",
      });
    }
  },
});

export default definePlugin({ name: "house", apiVersion: 1, rules: [printUnderLock] });
