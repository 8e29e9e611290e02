import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { racesWith } from "../../src/explore/detectors/happens-before.js";
import { Execution } from "../../src/explore/execution/execution.js";
import { search } from "../../src/explore/search/search.js";
import { mainAction } from "../../src/vm/launcher.js";
import { compile } from "../java.js";
import { machine, otherJdks } from "../vm/machine.js";
import { searcher } from "./searcher.js";

const pathOf = (name: string) => join(import.meta.dirname, "programs/memory", `${name}.java`);

/** The nested classes that have a main method, each with the comments in it and their lines. */
function programsIn(outer: string) {
  const programs: { main: string; marks: [subject: string, line: number][] }[] = [];
  readFileSync(pathOf(outer), "utf8")
    .split("\n")
    .forEach((text, index) => {
      const name = /^ {4}static class (\w+)/.exec(text)?.[1];
      const subject = /; \/\/ (.+)$|, \/\/ (.+)$/.exec(text)?.slice(1).join("");
      if (name) programs.push({ main: `${outer}$${name}`, marks: [] });
      else if (subject) programs.at(-1)?.marks.push([subject, index + 1]);
    });
  return programs;
}

let classes: string;
let subject: ReturnType<typeof searcher>;
beforeAll(() => {
  classes = compile(["Both", "Racy", "Ordered"].map(pathOf));
  subject = searcher([classes]);
});

describe("the happens-before detector", () => {
  it.each(programsIn("Racy"))("finds the one race of $main", async ({ main, marks }) => {
    const { observations, fault } = await subject.search(main, { budget: 10_000 });
    const found = observations.map(({ rule, subject, at, related }) => ({
      rule,
      subject,
      lines: [at.line, related[0].at.line].sort((a, b) => a - b),
    }));
    expect(fault).toBeUndefined();
    expect(found).toEqual([{ rule: "data-race", subject: marks[0][0], lines: marks.map(([, line]) => line) }]);
  });

  it.each(programsIn("Ordered"))("finds none in $main, and no value is stale there", async ({ main }) => {
    const { observations, failure, fault, coverage } = await subject.search(main, { memory: "weak", budget: 30_000 });
    expect([observations, failure, fault]).toEqual([[], undefined, undefined]);
    expect(coverage.isComplete || coverage.schedules > 1).toBe(true);
  });

  it.each(otherJdks())("sees the monitor that `wait` takes again on JDK $feature", async ({ home }) => {
    const { observations, coverage } = await searcher([classes], { jdk: home }).search("Ordered$Waits");
    expect([observations, coverage.isComplete]).toEqual([[], true]);
  });

  it("names the collection, its field, the threads and their calls", async () => {
    const { observations } = await subject.search("Racy$StaticList", { budget: 5000 });
    expect(observations).toMatchObject([
      {
        message:
          'Thread "Thread-1" uses the `ArrayList` in `Racy.StaticList.names` and thread "Thread-0" changes it, with nothing to order the two.',
        fix: "Hold one lock at both places, or use a collection from java.util.concurrent.",
        label: 'thread "Thread-1" uses it in `add`',
        related: [{ message: 'thread "Thread-0" changes it in `add`' }],
      },
    ]);
  });

  it("keeps the edges of a volatile that is proved", async () => {
    const focus = { proved: ["Ordered$Flag.ready"], flagged: [] };
    expect((await subject.search("Ordered$Flag", { focus })).observations).toEqual([]);
  });

  it("tells a callback of every race, in either order", async () => {
    const { vm } = machine([classes]);
    const orders = new Set<string>();
    const detector = racesWith(({ subject, earlier, later }) => {
      orders.add(`${subject} ${earlier.at.line} ${later.at.line}`);
    });
    const execution = new Execution(vm, { detectors: [detector] });
    execution.start(mainAction(vm, "Racy$Field", []));
    await search(execution);
    expect([...orders].sort()).toEqual(["Racy$Field.size 16 17", "Racy$Field.size 17 16"]);
  });
});
