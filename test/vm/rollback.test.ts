import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import type { Listener } from "../../src/vm/events.js";
import { hasFinished, mainAction } from "../../src/vm/launcher.js";
import { firstToTimeOut } from "../../src/vm/threads/fair-scheduler.js";
import type { Vm } from "../../src/vm/vm.js";
import { compile } from "../java.js";
import { machine } from "./machine.js";
import { digestOf } from "./state-digest.js";

let classes: string;
let subject: ReturnType<typeof machine>;
beforeAll(() => {
  const sources = ["subjects/Workshop", "subjects/Handshake", "programs/reflection/BootstrapMethods"];
  classes = compile(sources.map((name) => join(import.meta.dirname, `${name}.java`)));
  subject = machine([classes], { compileAfter: 50 });
});

/** Gives each slice to the thread that a choice picks. */
function advance(vm: Vm, choices: readonly (readonly [thread: number, steps: number])[]) {
  for (const [pick, slice] of choices) {
    const ready = vm.threads.all.filter((thread) => vm.threads.canRun(thread));
    const thread = ready.at(pick % ready.length) ?? firstToTimeOut(vm.threads.all);
    if (thread === undefined || hasFinished(vm)) return;
    const fair = vm.dispatcher.use({ slice, next: () => undefined, continues: () => false });
    vm.dispatcher.step(thread);
    vm.dispatcher.use(fair);
  }
}

describe("rollback", () => {
  it("restores the state, from which the same schedule gives the same state again", () => {
    const { vm, reset } = subject;
    const schedule = fc.array(fc.tuple(fc.nat(5), fc.integer({ min: 1, max: 4000 })), {
      minLength: 5,
      maxLength: 40,
      size: "max",
    });
    const property = fc.property(schedule, schedule, schedule, (before, after, astray) => {
      reset();
      vm.threads.launch(vm.main, mainAction(vm, "Workshop", []));
      advance(vm, before);
      const start = digestOf(vm);
      const milestone = vm.journal.setMilestone();
      advance(vm, after);
      const end = digestOf(vm);
      expect(end).not.toBe(start);
      vm.journal.setMilestone();
      advance(vm, astray);
      vm.journal.rollBack(milestone);
      expect(digestOf(vm)).toBe(start);
      advance(vm, astray);
      vm.journal.rollBack(milestone);
      advance(vm, after);
      expect(digestOf(vm)).toBe(end);
    });
    fc.assert(property, { seed: 7, numRuns: 12 });
  });

  it("gives a run that a fresh VM gives too, clock and identity hashes included", () => {
    const fresh = machine([classes], { compileAfter: Infinity });
    const first = fresh.run("Workshop");
    expect(first).toMatchObject({
      outcome: { kind: "exit", status: 0 },
      out: expect.stringMatching(/^-?\d+ -?\d+ \d+\n$/),
    });
    expect(subject.run("Workshop")).toEqual(first);
    expect(digestOf(subject.vm)).toBe(digestOf(fresh.vm));
  });

  it("undoes what bootstrap methods linked, so that they run again in as many steps", () => {
    const { vm, run } = subject;
    const observe = () => ({ ...run("BootstrapMethods"), steps: vm.clock.steps, state: digestOf(vm) });
    const first = observe();
    expect(first.out).toContain("link class Linked working");
    expect(observe()).toEqual(first);
  });

  it("saves only what changes, and that once", () => {
    const { journal, heap, classes } = subject.vm;
    subject.reset();
    const large = heap.newArray(classes.platform("[I"), 1_000_000);
    const milestone = journal.setMilestone();
    const before = journal.size;
    for (const index of [5, 6, 5, 999_999]) {
      journal.touchElements(large, index, index + 1);
      large.elements[index] = 1;
    }
    journal.touchElements(heap.newArray(large.type, 1000), 0, 1000);
    expect(journal.size - before).toBe(2);
    journal.rollBack(milestone);
    expect(large.elements.indexOf(1 as never)).toBe(-1);
    expect(journal.size).toBe(before);
  });
});

describe("listeners", () => {
  it.each([Infinity, 0])("get each event in order when methods compile after %d calls", (compileAfter) => {
    const { vm, run } = machine([classes], { compileAfter });
    const events: string[] = [];
    const isOwn = ({ owner }: { owner: { name: string } }) => owner.name === "Handshake";
    const note = (thread: { id: number }, text: string) => events.push(`${thread.id === 0 ? "main" : "other"} ${text}`);
    const listener: Listener = {
      watchesAccessesIn: isOwn,
      watchesCallsOf: (method) => isOwn(method) && method.name === "twice",
      enter: ({ name }, args, thread) => note(thread, `${name}(${args.join()})`),
      leave: ({ name }, result, thread) => note(thread, `${name} = ${result}`),
      access({ kind, field, slot, value, isVolatile, site }, thread) {
        const isOfNative = site?.instruction?.op === "invoke" || site === undefined;
        if (!isOfNative && typeof value === "number")
          note(thread, `${kind} ${isVolatile ? "volatile " : ""}${field?.name ?? slot} ${value} at ${site.line}`);
      },
      synchronise(event, thread) {
        const object = "target" in event ? event.target : "thread" in event ? event.thread.object : thread.object;
        if (object.type.name === "Handshake") note(thread, event.kind);
      },
    };
    run("Handshake");
    vm.probe.listen([listener]);
    run("Handshake");
    expect(events).toEqual([
      "main acquire",
      "main write volatile turn 21 at 19",
      "main start",
      "main wait",
      "main release",
      "other acquire",
      "other read volatile turn 21 at 12",
      "other twice(21)",
      "other twice = 42",
      "other write 1 42 at 12",
      "other notify",
      "other release",
      "other acquire",
      "other notify-all",
      "other release",
      "other end",
      "main acquire",
      "main release",
    ]);
    events.length = 0;
    vm.probe.listen([]);
    run("Handshake");
    expect(events).toEqual([]);
  });
});
