import {
  type AwaitedTask,
  capitalised,
  defineRule,
  type InitCycle,
  list,
  type Need,
  type Remark,
  type Report,
  type RuleContext,
} from "../src/lint/rule-api.js";

export default defineRule({
  id: "class-init-deadlock",
  preset: "recommended",
  level: "warning",
  cwe: [833],
  docs: {
    summary: "Static initialisers need each other, and threads can start at both ends",
    what: `Reports classes whose initialisation forms a cycle, as when a static initialiser makes an instance of a subclass, if
code can start to initialise two of them independently. It leaves alone a subclass that nothing else can initialise. One whose only
way in is a default constructor, or a static method that the program calls itself, counts only in a small class that no other
code uses, and not as its hidden implementation. Elsewhere it is left to \`strict\`. The rule also
reports a static initialiser that waits for a thread, or a parallel stream, which needs the class.`,
    why: "The JVM initialises each class under a lock of its own. Two threads that start at different classes of the cycle each wait for the other for ever, and a thread dump shows both as runnable.",
    example: `public class Shape {
  public static final Shape UNIT = new Square(1);

  public static class Square extends Shape {
    public Square(int side) {}
  }
}`,
    fix: "Make the subclass private, so that only its superclass initialises it, or move the constant to a class outside the cycle.",
    fixed: `public class Shape {
  public static final Shape UNIT = new Square(1);

  public static Shape square(int side) { return new Square(side); }

  private static class Square extends Shape {
    Square(int side) {}
  }
}`,
  },
  check(context) {
    for (const cycle of context.deadlocks.initCycles(context.isStrict)) context.report(circular(cycle, context));
    for (const awaited of context.deadlocks.awaitedInInitialisers()) context.report(waiting(awaited, context));
  },
});

function circular({ needs, second, entry, field }: InitCycle, { program, story }: RuleContext): Report {
  const name = (type: Need["from"]): string => program.names.type(type.name);
  const [{ from: first, sites }] = needs;
  const says = ({ from, to, sites }: Need): string =>
    sites.length === 0
      ? `${name(from)} needs its supertype ${name(to)}`
      : `the static initialiser of ${name(from)} needs ${name(to)}`;
  const stepsOf = (need: Need): Remark[] =>
    need.sites.map((at, index) => ({
      at,
      message:
        index + 1 < need.sites.length ? `calls ${story.code(need.sites[index + 1].method)}` : `needs ${name(need.to)}`,
    }));
  const start = { at: entry, message: `initialises ${name(second)} with no need for ${name(first)} before` };
  const turn = needs.findIndex(({ from }) => from === second);
  return {
    subject: field ?? sites[0].method,
    primary: { at: sites[0], word: field?.name, message: `needs ${name(needs[0].to)} to be initialised` },
    message: `${capitalised(list(needs.map(says)))}. If one thread first uses ${name(first)} while another first uses ${name(second)}, both wait for ever.`,
    evidence: `${name(second)} can be initialised on its own, through ${"instruction" in entry ? story.where(entry) : story.member(entry)}.`,
    fix: `Move ${field?.name ?? "this code"} to a class outside the cycle, or let only ${name(first)} use ${name(second)}.`,
    related: [...needs.slice(1).flatMap((need) => stepsOf(need).slice(-1)), start],
    threads: [
      { title: `A thread that initialises ${name(first)}`, steps: needs.slice(0, turn).flatMap(stepsOf) },
      { title: `A thread that initialises ${name(second)}`, steps: [start, ...needs.slice(turn).flatMap(stepsOf)] },
    ],
  };
}

function waiting({ task, type, wait, use }: AwaitedTask, { program, story }: RuleContext): Report {
  const name = program.names.type(type.name);
  const primary = { at: wait, message: "waits for another thread" };
  const needing = { at: use, message: `needs ${name} to be initialised` };
  return {
    subject: task.method,
    aspect: "awaits",
    primary,
    message: `The static initialiser of ${name} waits for another thread to run ${story.code(task.body)}, which cannot go on until ${name} is initialised. Both wait for ever.`,
    fix: "Do the work on the initialising thread, or move the task's code and data to another class.",
    related: [needing],
    threads: [
      { title: `A thread that initialises ${name}`, steps: [primary] },
      { title: `A thread that runs ${story.code(task.body)}`, steps: [needing] },
    ],
  };
}
