import { capitalised, defineRule, groupBy } from "../src/lint/rule-api.js";

export default defineRule({
  id: "block-local-atomicity",
  preset: "strict",
  level: "warning",
  cwe: [367],
  yieldsTo: ["stale-value", "non-atomic-method", "high-level-race"],
  docs: {
    summary: "A guarded value is used outside the monitor block that read it",
    what: `Checks block-local atomicity as Artho defines it. A monitor block lasts from the taking of a lock to its release or to
a \`wait\`; a call of a method that takes the lock is a block of its own, unless the caller holds it already. Any use of a
guarded value after its block has ended is reported, except returning it, and except where the block also removed or
replaced it. stale-value reports the part of these that can be shown to do harm.`,
    why: "The value may have changed since. That is fine for a snapshot, and wrong wherever the code takes it to be current.",
    example: `class Gauge {
  private int level;

  public synchronized void set(int value) { level = value; }
  public int doubled() {
    int seen;
    synchronized (this) { seen = level; }
    return 2 * seen;
  }
}`,
    fix: "Use the value inside the block.",
    fixed: `class Gauge {
  private int level;

  public synchronized void set(int value) { level = value; }
  public int doubled() {
    synchronized (this) { return 2 * level; }
  }
}`,
  },
  check({ atomicity, interleaving, story, report }) {
    for (const uses of groupBy(atomicity.staleUses(), ({ source }) => source.method)) {
      const [{ source, use, release }] = uses;
      const { method } = source;
      const [place, lock] = [interleaving.place(source), interleaving.lock(source)];
      const primary = {
        at: { method, instruction: use },
        message: `uses the value of ${place} after its block has ended`,
      };
      const read = { at: source, message: `${interleaving.action(source)} under ${lock}` };
      const released = release ? [{ at: { method, instruction: release }, message: `releases ${lock}` }] : [];
      report({
        subject: method,
        primary,
        message: `${capitalised(story.code(method))} ${read.message}, and uses the value after it has ${release?.op === "invoke" && /wait/.test(release.operand.method.name) ? "waited" : "let the lock go"}, when ${place} may have changed.`,
        fix: `Use the value while ${lock} is held.`,
        related: [
          read,
          ...uses.map((other) => ({
            at: { method, instruction: other.use },
            message: `uses a stale value of ${interleaving.place(other.source)}`,
          })),
        ],
        threads: [{ title: "The steps in order", steps: [read, ...released, primary] }],
      });
    }
  },
});
