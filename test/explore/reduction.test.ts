import { beforeAll, describe, expect, it } from "vitest";
import { prepare } from "../../src/explore/search/search.js";
import { Systematic, type SystematicOptions } from "../../src/explore/search/systematic.js";
import type { Operation } from "../../src/vm/events.js";
import type { JArray, JObject } from "../../src/vm/heap/values.js";
import { compile } from "../java.js";
import { randomPrograms } from "./random-programs.js";
import { searcher } from "./searcher.js";

const PROGRAMS = randomPrograms(Number(process.env.SEED ?? 1), Number(process.env.PROGRAMS ?? 30));
/** A program with more schedules than this is compared only within the bound, and with sleep sets alone. */
const MAX_SCHEDULES = 1000;
const BOUND = 1;

let subject: ReturnType<typeof searcher>;
beforeAll(() => {
  subject = searcher([compile(Object.fromEntries(PROGRAMS.map(({ name, source }) => [`${name}.java`, source])))]);
});

/** Absent if the search is too long. */
function outcomesOf(name: string, options: SystematicOptions) {
  const { heap, classes } = subject.vm;
  const execution = subject.start(name, { detectors: [] });
  prepare(execution, {});
  execution.effortLimit = Infinity;
  const { statics, fields } = classes.platform(name);
  const inside = (field: string) => heap.get<JObject>(statics, field);
  const search = new Systematic(execution, options);
  const outcomes = new Set<string>();
  let schedules = 0;
  for (; search.runNext(); schedules++) {
    const { ending } = execution.progress;
    if (schedules > MAX_SCHEDULES) return undefined;
    if (ending?.kind === "cut") continue;
    const ints = fields
      .filter(({ descriptor }) => descriptor === "I")
      .map(({ name, key }) => `${name}=${statics[key]}`);
    const others = [
      heap.get(inside("box"), "value"),
      heap.get(inside("ATOM"), "value"),
      (inside("cells") as JArray).elements[0],
    ];
    outcomes.add([ending?.kind === "failure" ? ending.failure.kind : ending?.kind, ...ints, ...others].join(" "));
  }
  return { outcomes: [...outcomes].sort(), schedules, isComplete: search.isComplete };
}

describe("partial-order reduction", () => {
  // Every operation is a scheduling point, but for a thread's use of its own `Thread` and its own log.
  const points = (operation: Operation) => {
    const field = "field" in operation ? operation.field : undefined;
    if (operation.kind === "acquire") return operation.site !== undefined;
    return field?.owner.name === "java/lang/Thread" ? field.name === "interrupted" : !field?.name.startsWith("seen");
  };
  const unreduced = { followsRaces: false, sleeps: false, points };
  const totals = { compared: 0, full: 0, reduced: 0 };

  it.each(PROGRAMS)("loses no outcome of $name", ({ name, source }) => {
    const bounded = { firstBound: BOUND, lastBound: BOUND };
    const near = outcomesOf(name, { ...unreduced, ...bounded });
    const reduced = outcomesOf(name, { firstBound: Infinity, followsRaces: true, sleeps: true });
    expect(reduced?.isComplete, source).toBe(true);
    expect(reduced?.outcomes, source).toEqual(expect.arrayContaining(near?.outcomes ?? []));
    expect(outcomesOf(name, { ...bounded, followsRaces: true, sleeps: false })?.outcomes, source).toEqual(
      near?.outcomes,
    );
    const asleep = outcomesOf(name, { ...unreduced, firstBound: Infinity, sleeps: true });
    expect(reduced?.outcomes, source).toEqual(asleep?.outcomes);
    const full = outcomesOf(name, { ...unreduced, firstBound: Infinity });
    if (full === undefined) return;
    expect(reduced?.outcomes, source).toEqual(full.outcomes);
    expect(outcomesOf(name, { firstBound: 0, followsRaces: true, sleeps: false })?.outcomes, source).toEqual(
      full.outcomes,
    );
    totals.compared++;
    totals.full += full.schedules;
    totals.reduced += reduced?.schedules ?? 0;
  });

  it("was compared with the full search on most programs, and needs far fewer schedules", () => {
    expect(totals.compared).toBeGreaterThan(PROGRAMS.length / 2);
    expect(totals.reduced).toBeLessThan(totals.full / 5);
  });
});
