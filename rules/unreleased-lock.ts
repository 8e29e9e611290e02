import {
  capitalised,
  defineRule,
  type Instruction,
  type Leak,
  type RuleContext,
  type StrayRelease,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "unreleased-lock",
  preset: "recommended",
  level: "error",
  cwe: [667, 832],
  docs: {
    summary: "A path through a method keeps a `Lock`, or releases one that it does not hold",
    what: `Follows each explicit lock along a method's paths, normal and exceptional. It reports a \`return\` or an exception that
leaves the lock held, and an \`unlock\` that can run without it, as after a \`tryLock\` that failed. It leaves alone methods
that take a lock for another method to release, hand-over-hand locking, a release that a flag decides, and semaphores.
\`recommended\` counts only the exceptions of calls, array accesses, divisions and \`throw\`, and trusts look-ups in collections.
In a method with a \`finally\` it counts only a \`throw\`, a callback, a wait, and input or output. In a large
class, a call into another class of the program counts only if that method has a \`throw\` itself.
\`strict\` counts every exception that the JVM allows, and so also asks that
\`lock()\` comes just before its \`try\`.`,
    why: `Nothing releases a \`Lock\` but \`unlock()\`. After one path that misses it, every other thread that needs the lock waits
for ever. An \`unlock()\` without a hold throws, and hides the exception that led to it.`,
    example: `class Spooler {
  private final java.util.concurrent.locks.Lock lock = new java.util.concurrent.locks.ReentrantLock();

  public void print(Runnable job) {
    lock.lock();
    job.run();
    lock.unlock();
  }
}`,
    fix: "Take the lock just before a `try`, and release it first thing in the `finally`.",
    fixed: `class Spooler {
  private final java.util.concurrent.locks.Lock lock = new java.util.concurrent.locks.ReentrantLock();

  public void print(Runnable job) {
    lock.lock();
    try {
      job.run();
    } finally {
      lock.unlock();
    }
  }
}`,
  },
  check(context) {
    for (const imbalance of context.locking.imbalances(context.isStrict)) {
      if ("exits" in imbalance) reportLeak(context, imbalance);
      else reportStrayRelease(context, imbalance);
    }
  },
});

function reportLeak({ story, report }: RuleContext, { kind, method, path, event, exits, wrongRelease }: Leak): void {
  const lock = story.lock(path, event.side, method);
  const taking = { at: { method, instruction: event.call }, message: `takes ${lock}` };
  const leavings = exits.map((instruction) => ({
    at: { method, instruction },
    message: `${instruction.op === "return" ? "returns" : failure(instruction)} with the lock held`,
  }));
  const fault = wrongRelease
    ? `releases ${story.lock(wrongRelease.path, wrongRelease.side, method)} instead`
    : {
        "never-released": "never releases it",
        returns: `can return without releasing it${story.line(leavings[0].at)}`,
        throws: `keeps it if ${failure(exits[0])}${story.line(leavings[0].at)}`,
      }[kind];
  report({
    subject: method,
    aspect: path.field?.name,
    primary: taking,
    message: `${capitalised(story.code(method))} takes ${lock} and ${fault}. Other threads that need the lock then wait for ever.`,
    fix: wrongRelease
      ? "Release the lock that was taken."
      : "Start a try right after taking the lock, and release it first thing in the finally.",
    related: wrongRelease
      ? [{ at: { method, instruction: wrongRelease.call }, message: "releases another lock" }]
      : leavings,
    threads: [{ title: `A thread that runs ${story.code(method)}`, steps: [taking, leavings[0]] }],
  });
}

function reportStrayRelease({ story, report }: RuleContext, { kind, method, path, event, cause }: StrayRelease): void {
  const lock = story.lock(path, event.side, method);
  const at = cause && { method, instruction: cause };
  const why = {
    "never-taken": "nothing takes it first",
    "try-failed": "the attempt to take it may have failed",
    "thrown-before": `it is not held if ${cause && failure(cause)}`,
    "released-twice": "it may have been released already",
    "not-taken": "it is taken on some paths only",
  }[kind];
  report({
    subject: method,
    aspect: `release ${path.field?.name ?? ""}`,
    primary: { at: { method, instruction: event.call }, message: "releases a lock that may not be held" },
    message: `${capitalised(story.code(method))} releases ${lock}, but ${why}${at ? story.line(at) : ""}. The release then throws IllegalMonitorStateException.`,
    fix:
      {
        "never-taken": "Take the lock before the try.",
        "try-failed": "Test the result, and enter the try only if the lock was taken.",
        "released-twice": "Release the lock once, in the finally.",
      }[kind as string] ?? "Take the lock just before the try whose finally releases it.",
    related: at ? [{ at, message: why }] : [],
  });
}

function failure(instruction: Instruction): string {
  if (instruction.op === "invoke") {
    const { name } = instruction.operand.method;
    if (name === "<init>") return "a constructor throws";
    return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? `${name}() throws` : "a call throws";
  }
  if (instruction.op === "arrayload" || instruction.op === "arraystore") return "an array access fails";
  if (instruction.op === "binary") return "a division fails";
  return instruction.op === "throw" ? "it throws" : "an exception is thrown";
}
