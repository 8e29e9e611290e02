import { capitalised, defineRule } from "../src/lint/rule-api.js";

export default defineRule({
  id: "exposed-lock",
  preset: "strict",
  level: "warning",
  cwe: [412],
  yieldsTo: ["leaked-guarded-state", "unstable-lock"],
  docs: {
    summary: "A private lock is handed out",
    what: `Reports an object that a class makes and locks, and that its clients can get: a method returns it or passes it to one
of its arguments, or it is in a public field. It leaves alone a lock that the class was given, and one that only its own
package can get.`,
    why: `Whoever has the lock can hold it for as long as they like, or take it in another order. The class can then be stalled
or deadlocked by code that its author never sees.`,
    example: `class Tollbooth {
  private final Object lock = new Object();
  private int cars;

  public void pass() { synchronized (lock) { cars++; } }
  public Object lock() { return lock; }
}`,
    fix: "Keep the lock inside, and offer the compound operation that clients need it for.",
    fixed: `class Tollbooth {
  private final Object lock = new Object();
  private int cars;

  public void pass() { pass(1); }
  public void pass(int convoy) { synchronized (lock) { cars += convoy; } }
}`,
  },
  check({ locking, story, report }) {
    for (const { field, acquisition, how, sites } of locking.exposedLocks()) {
      const remarks = sites.map((at) => ({ at, word: field.name, message: `hands out ${field.name}` }));
      const name = story.member(field);
      const fault =
        how === "public"
          ? `${name} is public`
          : `${capitalised(story.code(sites[0].method))} ${how === "returned" ? `returns ${name}` : `passes ${name} to its caller's object`}`;
      report({
        subject: field,
        primary: remarks.at(0) ?? { at: field, message: "any code can lock it" },
        message: `${fault}, and ${story.where(acquisition)} locks it. A client that holds it stalls that method.`,
        fix: "Keep the lock private, and offer the operation that clients need it for.",
        related: [{ at: acquisition, word: field.name, message: "locks it" }, ...remarks],
      });
    }
  },
});
