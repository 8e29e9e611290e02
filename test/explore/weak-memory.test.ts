import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { follow } from "../../src/explore/search/follow.js";
import { compile } from "../java.js";
import { defaultHome, otherJdks } from "../vm/machine.js";
import { searcher } from "./searcher.js";

const sourceOf = (path: string) => readFileSync(join(import.meta.dirname, "programs", path), "utf8");
const nestedIn = (source: string) => [...source.matchAll(/^ {4}static class (\w+)/gm)].map(([, name]) => name);
const litmus = sourceOf("memory/Litmus.java");
const guaranteed = sourceOf("memory/Guaranteed.java");
const correct = readdirSync(join(import.meta.dirname, "programs/correct"));

let classes: string;
let subject: ReturnType<typeof searcher>;
beforeAll(() => {
  classes = compile({
    ...Object.fromEntries(correct.map((file) => [file, sourceOf(`correct/${file}`)])),
    "Both.java": sourceOf("memory/Both.java"),
    "Guaranteed.java": guaranteed,
    "Litmus.java": litmus,
    "Volatile.java": litmus.replace("class Litmus", "class Volatile").replaceAll("/*Shared*/", "volatile"),
  });
  subject = searcher([classes]);
});

describe.each(nestedIn(litmus))("%s", (name) => {
  it("fails on weak memory, by a schedule that replays", async () => {
    const { failure } = await subject.search(`Litmus$${name}`, { memory: "weak" });
    expect(failure?.message).toBe("java.lang.AssertionError");
    const replay = subject.start(`Litmus$${name}`, { memory: "weak" });
    replay.warmUp(failure?.schedule.initialised ?? []);
    expect(follow(replay, failure?.schedule.segments ?? [])).toBe(0);
    expect(replay.progress.ending).toMatchObject({ failure: { signature: failure?.signature } });
  });

  it("passes on sequential memory", async () => {
    const { failure, coverage } = await subject.search(`Litmus$${name}`);
    expect([failure, coverage.isComplete]).toEqual([undefined, true]);
  });

  it("passes on weak memory with volatiles", async () => {
    const { failure, observations, coverage } = await subject.search(`Volatile$${name}`, { memory: "weak" });
    expect([failure, observations, coverage.isComplete]).toEqual([undefined, [], true]);
  });
});

it.each(nestedIn(guaranteed))("gives nothing that the model forbids in %s", async (name) => {
  const { failure, coverage } = await subject.search(`Guaranteed$${name}`, { memory: "weak" });
  expect([failure, coverage.isComplete]).toEqual([undefined, true]);
});

// Without a race no read has a choice, so these runs are those of sequential memory too.
describe.each([defaultHome, ...otherJdks().map(({ home }) => home)])("on %s", (jdk) => {
  let other: ReturnType<typeof searcher>;
  beforeAll(() => void (other = jdk === defaultHome ? subject : searcher([classes], { jdk })));

  it.each(correct)("finds neither a race nor a failure in %s", async (file) => {
    const settings = { memory: "weak", budget: 20_000 } as const;
    const { observations, failure, fault } = await other.search(file.replace(".java", ""), settings);
    expect([observations, failure, fault]).toEqual([[], undefined, undefined]);
  });
});
