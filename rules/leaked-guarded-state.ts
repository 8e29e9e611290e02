import {
  capitalised,
  defineRule,
  parts,
  type LeakedState,
  type Reach,
  type RuleContext,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "leaked-guarded-state",
  preset: "recommended",
  level: "warning",
  cwe: [375, 366],
  docs: {
    summary: "A method returns a collection or an array that a lock guards",
    what: `Reports a method that gives its clients a guarded collection or array, a live view of it, or an iterator or stream over
it, where the class goes on changing it under the lock. An unmodifiable view counts, since it still reads the original,
and so does a collection inside a guarded map.
It leaves alone copies, immutable and thread-safe values, a container that is swapped out or replaced as a whole, and
methods whose callers must hold the lock. \`recommended\` asks that every change holds the lock. It leaves out
a container that the getter fills on demand, the views of a class that is itself a collection, beans that are configured
before use, large classes that leave other state unprotected, and a getter that takes no lock in a larger design.`,
    why: `The lock ends with the method, and the caller goes on using the container. It can see it in the middle of a change,
get a \`ConcurrentModificationException\`, or change it behind the lock's back.`,
    example: `class Crew {
  private final java.util.List<String> names = new java.util.ArrayList<>();

  public synchronized void join(String name) { names.add(name); }
  public synchronized java.util.List<String> names() { return names; }
}`,
    fix: "Return a copy that is made under the lock, or keep the data in a concurrent or immutable collection.",
    fixed: `class Crew {
  private final java.util.List<String> names = new java.util.ArrayList<>();

  public synchronized void join(String name) { names.add(name); }
  public synchronized java.util.List<String> names() { return new java.util.ArrayList<>(names); }
}`,
  },
  check(context) {
    for (const leaked of context.locking.leakedState(context.isStrict)) reportLeak(context, leaked);
  },
});

const WHAT: Readonly<Record<Reach, string>> = {
  itself: "",
  view: "a live view of ",
  "read-only": "an unmodifiable but live view of ",
  cursor: "an iterator or stream over ",
};

function reportLeak(context: RuleContext, leaked: LeakedState): void {
  const { story, report } = context;
  const { field, guard, isDeclared, isInner, writer, handouts } = leaked;
  const what = (reach: Reach): string => `${WHAT[reach]}${isInner ? "a collection inside " : ""}`;
  const [first] = handouts;
  const remarks = handouts.map((at) => ({ at, word: field.name, message: `returns ${what(at.reach)}${field.name}` }));
  const lock = story.guard(guard, first, undefined);
  report({
    subject: field,
    primary: remarks[0],
    message:
      `${capitalised(story.code(first.method))} returns ${what(first.reach)}${story.member(field)}, which ${lock} guards. ` +
      `Its caller then uses it without the lock, while ${story.where(writer.access)} changes it.`,
    evidence: isDeclared
      ? `${story.member(field)} is annotated as guarded by '${guard.text}'.`
      : `${story.member(field)} is changed under '${guard.text}', so it is meant to be shared.`,
    fix: `Return a copy that is made while holding ${lock}.`,
    related: [story.remark(writer), ...remarks],
    parts: parts(
      handouts,
      (each) => [each, field],
      (rest) => reportLeak(context, { ...leaked, handouts: rest }),
    ),
    threads: [
      { title: `A thread that runs ${story.code(first.method)}`, steps: [remarks[0]] },
      story.thread(writer.context, story.remark(writer)),
    ],
  });
}
