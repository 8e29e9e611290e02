import { basename, join } from "node:path";
import { globSync } from "tinyglobby";
import { beforeAll, describe, expect, it } from "vitest";
import { follow } from "../../src/explore/search/follow.js";
import { STRATEGIES } from "../../src/explore/settings.js";
import { compile, scratch, writeFiles } from "../java.js";
import { correctBuffer, faultyBuffers } from "./bounded-buffer.js";
import { searcher } from "./searcher.js";

const sourcesIn = (folder: string) =>
  globSync("*.java", { cwd: join(import.meta.dirname, folder), absolute: true }).sort();
const namesOf = (files: string[]) => files.map((file) => basename(file, ".java"));
const [CORRECT, BUGGY] = ["programs/correct", "../../bench/programs/buggy"].map(sourcesIn);

let subject: ReturnType<typeof searcher>;
beforeAll(() => {
  const buffers = Object.fromEntries(
    [correctBuffer, ...faultyBuffers].map(({ className, source }) => [`${className}.java`, source]),
  );
  const choices = join(import.meta.dirname, "subjects/Choices.java");
  subject = searcher([compile([...CORRECT, ...BUGGY, choices, ...writeFiles(scratch(), buffers)])]);
});

/** The failure, after checking that its schedule gives it again and again. */
async function failureOf(main: string, settings: Parameters<typeof subject.search>[1] = {}, replays = 1) {
  const { execution, failure } = await subject.search(main, { budget: 3_000_000, ...settings });
  execution.effortLimit = Infinity;
  for (let replay = 0; failure !== undefined && replay < replays; replay++) {
    expect(follow(execution, failure.schedule.segments)).toBe(0);
    expect(execution.progress.ending).toMatchObject({
      failure: { signature: failure.signature, message: failure.message },
    });
  }
  return failure;
}

describe("the bounded buffer", () => {
  it("passes", async () => {
    const { failure, observations, coverage } = await subject.search(correctBuffer.className, { budget: 300_000 });
    expect({ failure, observations }).toEqual({ failure: undefined, observations: [] });
    expect(coverage.bound).toBeGreaterThanOrEqual(1);
  });

  it.each(faultyBuffers)("fails with $name", async ({ className }) => {
    expect(await failureOf(className, { wakesSpuriously: false })).toMatchObject({
      kind: expect.stringMatching(/exception|deadlock/),
    });
  });
});

it.each(namesOf(BUGGY))("%s fails, with a schedule that replays 100 times", async (main) => {
  expect((await failureOf(main, {}, 100))?.schedule.preemptions).toBeLessThanOrEqual(3);
});

it.each(namesOf(CORRECT))("%s gives no report", async (main) => {
  const { failure, fault, observations, coverage } = await subject.search(main, { budget: 50_000 });
  expect([failure, fault, observations]).toEqual([undefined, undefined, []]);
  expect(coverage.schedules).toBeGreaterThan(0);
});

describe("choices", () => {
  it.each([
    ["SecondWaiter", { wakesSpuriously: false }, "the second waiter woke first"],
    ["Spurious", {}, "woke for no reason"],
    ["Timeout", { args: ["50"] }, "timed out"],
    ["Timeout", { args: ["5000"], patienceMillis: 10_000 }, "timed out"],
    ["SleepAsOrder", {}, "slept too briefly"],
    ["EndlessSpin", {}, "livelock"],
    ["BadExit", {}, "exits with status 3"],
  ])("%s fails with %j", async (name, settings, message) => {
    expect((await failureOf(`Choices$${name}`, settings))?.message).toContain(message);
  });

  it.each([
    ["Spurious", { wakesSpuriously: false }],
    ["Timeout", { args: ["1000"] }],
    ["SpinUntilDeadline", {}],
  ])("%s is searched completely with %j, and passes", async (name, settings) => {
    expect(await subject.search(`Choices$${name}`, settings)).toMatchObject({
      failure: undefined,
      coverage: { isComplete: true },
    });
  });
});

it("finds a fault among a pool's many scheduling points, and needs one preemption for it", async () => {
  expect(await failureOf("Choices$PoolQuota")).toMatchObject({
    message: expect.stringContaining("overdrawn"),
    schedule: { preemptions: 1 },
  });
});

describe("coverage", () => {
  it("is one schedule where threads share only what they read", async () => {
    expect((await subject.search("Choices$Unshared")).coverage).toMatchObject({ schedules: 1, isComplete: true });
  });

  it("is partial for a program that never ends", async () => {
    const { failure, coverage } = await subject.search("Choices$Endless", { budget: 100_000 });
    expect([failure, coverage.isComplete, coverage.bound, coverage.stoppedBy]).toEqual([
      undefined,
      false,
      undefined,
      "budget",
    ]);
  });

  it("is partial within a bound that is too low", async () => {
    const { failure, coverage } = await subject.search("Choices$SplitIncrement", { maxPreemptions: 0 });
    expect([failure, coverage.isComplete, coverage.bound]).toEqual([undefined, false, 0]);
  });
});

describe.each(STRATEGIES)("the strategy %s", (strategy) => {
  it("finds a lost update, with one preemption", async () => {
    expect(await failureOf("Choices$SplitIncrement", { strategy })).toMatchObject({
      kind: "exception",
      schedule: { preemptions: 1 },
    });
  });

  it.each(["OpposedTransfers", "NestedMonitor"])("finds the deadlock in %s", async (main) => {
    expect((await failureOf(main, { strategy }))?.kind).toBe("deadlock");
  });
});

it("ExitBlock-RW leaves out the orders of blocks that share nothing", async () => {
  const [plain, pruned] = [
    await subject.search("ThreadLocalCounters", { strategy: "exitblock" }),
    await subject.search("ThreadLocalCounters", { strategy: "exitblock-rw" }),
  ];
  expect(pruned.coverage.stoppedBy).toBe("completion");
  expect(pruned.coverage.schedules).toBeLessThan(plain.coverage.schedules);
});

it("PCT repeats itself for a seed, and differs for another", async () => {
  const runs = [];
  for (const seed of [1, 1, 2]) runs.push((await subject.search("AbaStack", { strategy: "pct", seed })).coverage);
  expect(runs[1]).toEqual(runs[0]);
  expect(runs[2]).not.toEqual(runs[0]);
});
