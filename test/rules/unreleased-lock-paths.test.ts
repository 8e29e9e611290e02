import fc from "fast-check";
import { expect, test } from "vitest";
import { compile } from "../java.js";
import { findingsIn } from "./findings.js";

const FLAGS = ["a", "b", "c"];

/** Statements that leave the lock as they found it, on every path. `#` stands for a variable of their own. */
const { statement } = fc.letrec((tie) => {
  const inner = tie("statement") as fc.Arbitrary<string>;
  const flag = fc.constantFrom(...FLAGS, "shared", "n > 2");
  return {
    statement: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      fc.constantFrom("job.run();", "if (a) return;", "if (b) throw new IllegalStateException();", "n += 0;"),
      fc.tuple(inner, inner).map(([first, second]) => `${first} ${second}`),
      fc.tuple(flag, inner, inner).map(([test, yes, no]) => `if (${test}) { ${yes} } else { ${no} }`),
      inner.map((body) => `while (more.getAsBoolean()) { ${body} }`),
      inner.map((body) => `try { ${body} } catch (IllegalStateException e#) { job.run(); }`),
      inner.map((body) => `lock.lock(); try { ${body} } finally { lock.unlock(); }`),
      inner.map((body) => `if (lock.tryLock()) { try { ${body} } finally { lock.unlock(); } }`),
      inner.map((body) => `{ boolean held# = lock.tryLock(); try { ${body} } finally { if (held#) lock.unlock(); } }`),
      fc
        .tuple(fc.constantFrom(...FLAGS), inner)
        .map(([test, body]) => `if (${test}) lock.lock(); try { ${body} } finally { if (${test}) lock.unlock(); }`),
    ),
  };
});

/** Gives nested variables different names. */
function named(code: string) {
  const open: number[] = [];
  let count = 0;
  return code.replace(/boolean held#|\(held#\)|e#/g, (text) => {
    if (text.startsWith("(")) return `(held${open.pop()})`;
    if (text.startsWith("boolean")) open.push(count);
    return text.replace("#", String(count++));
  });
}

const BODIES = fc.sample(statement, { seed: 5, numRuns: 200 }).map(named);

async function flaggedAmong(bodies: readonly string[]) {
  const methods = bodies.map(
    (body, index) =>
      `public void m${index}(boolean a, boolean b, boolean c, int n, Runnable job, java.util.function.BooleanSupplier more) { ${body} }`,
  );
  const source = `public class Paths {
    private final java.util.concurrent.locks.Lock lock = new java.util.concurrent.locks.ReentrantLock();
    private final boolean shared = Boolean.getBoolean("shared");
    ${methods.join("\n")}
  }`;
  const findings = await findingsIn([compile({ "Paths.java": source })]);
  return findings
    .filter(({ rule }) => rule === "unreleased-lock")
    .map(({ subject }) => bodies[Number(subject.slice(7))]);
}

test("code that is balanced by construction is never reported", async () => {
  expect(await flaggedAmong(BODIES)).toEqual([]);
});

test("one more lock() in front of it always is", async () => {
  const leaking = BODIES.map((body) => `lock.lock(); ${body}`);
  expect(await flaggedAmong(leaking)).toEqual(leaking);
});
