import { capitalised, defineRule, groupBy, type RuleContext, type Upgrade } from "../src/lint/rule-api.js";

export default defineRule({
  id: "lock-upgrade",
  preset: "recommended",
  level: "error",
  cwe: [833, 764],
  docs: {
    summary: "A thread asks for the write lock while it holds the read lock",
    what: `Reports taking the write lock of a \`ReadWriteLock\` under its read lock, in one method or through calls and callbacks.
A \`StampedLock\` is not reentrant at all, so any second acquisition under a first is reported. It leaves alone
downgrading, code that releases the read lock first, and \`tryConvertToWriteLock\`.`,
    why: `The write lock waits until no thread holds the read lock, and that includes the thread that asks. It blocks for ever,
with no second thread needed, and so does every later writer.`,
    example: `class Memo {
  private final java.util.concurrent.locks.ReadWriteLock lock = new java.util.concurrent.locks.ReentrantReadWriteLock();
  private String text;

  public String get() {
    lock.readLock().lock();
    try {
      return text != null ? text : load();
    } finally {
      lock.readLock().unlock();
    }
  }

  private String load() {
    lock.writeLock().lock();
    try {
      if (text == null) text = System.getProperty("memo");
      return text;
    } finally {
      lock.writeLock().unlock();
    }
  }
}`,
    fix: "Release the read lock first, and test the condition again under the write lock.",
    fixed: `class Memo {
  private final java.util.concurrent.locks.ReadWriteLock lock = new java.util.concurrent.locks.ReentrantReadWriteLock();
  private String text;

  public String get() {
    lock.readLock().lock();
    try {
      if (text != null) return text;
    } finally {
      lock.readLock().unlock();
    }
    return load();
  }

  private String load() {
    lock.writeLock().lock();
    try {
      if (text == null) text = System.getProperty("memo");
      return text;
    } finally {
      lock.writeLock().unlock();
    }
  }
}`,
  },
  check(context) {
    for (const inOneMethod of groupBy(context.locking.upgrades(), ({ site }) => site.method)) {
      for (const onOneLock of groupBy(inOneMethod, ({ path }) => path)) reportUpgrades(context, onOneLock);
    }
  },
});

function reportUpgrades({ story, report }: RuleContext, upgrades: readonly Upgrade[]): void {
  const [first] = upgrades.toSorted((a, b) => a.site.instruction.id - b.site.instruction.id);
  const { site, path, held, heldSince, chain, wanted, isTry, isStamped } = first;
  const { method } = site;
  const side = (which: Upgrade["held"]): string => (which === "read" ? "read lock" : "write lock");
  const asks = `${isTry ? "tries" : "asks"} for the ${side(wanted)}${held === wanted ? " again" : ""}`;
  const holding = {
    at: { method, instruction: heldSince },
    message: `takes the ${side(held)}`,
  };
  const steps = chain.map((at, index) => ({
    at,
    message: index === chain.length - 1 ? asks : `runs ${story.code(chain[index + 1].method)}`,
  }));
  const name = story.lock(path, "any", method);
  report({
    subject: method,
    aspect: path.field?.name,
    primary: { at: site, message: `${steps[0].message} under the ${side(held)}` },
    message:
      `${capitalised(story.code(method))} holds the ${side(held)} of ${name} ` +
      `${chain.length > 1 ? `while ${story.where(chain.at(-1)!)}` : "and"} ${asks}. ` +
      `${isStamped ? "A StampedLock is not reentrant" : "A read lock cannot be upgraded"}, so ${outcome(first)}.`,
    fix: isStamped
      ? "Release the first hold before the second, convert its stamp with tryConvertToWriteLock(), or move the shared code into a method that takes no lock."
      : "Release the read lock first, and test the condition again under the write lock.",
    related: [
      steps.at(-1)!,
      holding,
      ...upgrades.map((each) => ({ at: each.site, message: "also asks for the lock" })),
    ].filter(({ at }) => at !== site),
    threads: [{ title: `A thread that runs ${story.code(method)}`, steps: [holding, ...steps] }],
  });
}

function outcome({ isTry, held, wanted }: Upgrade): string {
  if (isTry) return "the attempt always fails";
  return `the thread waits for itself for ever${held === "read" && wanted === "read" ? " if a writer queues in between" : ""}`;
}
