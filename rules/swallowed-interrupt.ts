import { capitalised, defineRule, groupBy } from "../src/lint/rule-api.js";

export default defineRule({
  id: "swallowed-interrupt",
  preset: "strict",
  level: "warning",
  cwe: [391, 390],
  docs: {
    summary: "An `InterruptedException` is caught, and the interrupt is forgotten",
    what: `Reports a handler that takes an \`InterruptedException\`, by name or as an \`Exception\` or \`Throwable\`, and neither
throws it on, alone or as a cause, nor hands it to other code, nor interrupts the thread again. It leaves alone the method
in which a thread or task starts, and code that restores the flag later, as an uninterruptible wait does.`,
    why: `Throwing the exception clears the thread's interrupt flag. The callers never learn that they were asked to stop, so
\`Future.cancel\` and \`shutdownNow\` have no effect, and code after a \`join\` runs before the thread has ended.`,
    example: `class Retry {
  public void pause() {
    try {
      Thread.sleep(100);
    } catch (InterruptedException e) {
      e.printStackTrace();
    }
  }
}`,
    fix: "Let the exception propagate, or call `Thread.currentThread().interrupt()`.",
    fixed: `class Retry {
  public void pause() {
    try {
      Thread.sleep(100);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}`,
  },
  check({ signalling: { interrupts, phrases }, program, story, report }) {
    for (const [{ handler, type, call }, ...others] of groupBy(
      interrupts.swallowed(),
      ({ handler }) => handler.method,
    )) {
      const caught = program.names.type(type);
      const thrower = phrases.call(call.instruction);
      report({
        subject: handler.method,
        primary: { at: handler, word: caught, message: "forgets the interrupt" },
        message:
          `${capitalised(story.code(handler.method))} catches the InterruptedException of ${thrower}${caught === "InterruptedException" ? "" : ` as ${caught}`}, ` +
          "and neither throws it on nor restores the interrupt flag. Its callers never learn that the thread was asked to stop.",
        fix: "Let the exception propagate, or call Thread.currentThread().interrupt().",
        related: [
          { at: call, message: "can be interrupted" },
          ...others.map((other) => ({ at: other.handler, message: "forgets an interrupt too" })),
        ],
      });
    }
  },
});
