import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { follow } from "../../src/explore/search/follow.js";
import { type DetectorName, DETECTORS } from "../../src/explore/settings.js";
import { compile } from "../java.js";
import { searcher } from "./searcher.js";

const [predicted, correct] = ["predicted", "correct"].map((name) => join(import.meta.dirname, "programs", name));
const sourcesIn = (folder: string) => readdirSync(folder).map((name) => join(folder, name));
const { search, start, vm } = searcher([compile([...sourcesIn(predicted), ...sourcesIn(correct)])]);

const FILES = {
  Lockset: "lockset",
  Atomicity: "atomicity",
  Views: "views",
  LockOrder: "lock-order",
  BlockLocal: "block-local",
} as const;

async function observe(main: string, detectors: DetectorName[], maxPreemptions?: number) {
  const { observations, failure, fault } = await search(main, { detectors, maxPreemptions, budget: 4000 });
  expect(failure ?? fault).toBeUndefined();
  return observations;
}

describe.each(Object.entries(FILES))("%s", (file, detector) => {
  const source = readFileSync(join(predicted, `${file}.java`), "utf8");
  const cases = [...source.matchAll(/static class (\w+) \{ \/\/ (.*)/g)].map(([, name, verdict]) => [name, verdict]);

  // A fault is predicted from schedules in which it cannot strike, unless its own volatile accesses order those.
  test.each(cases)("%s gives %s", async (name, verdict) => {
    const isPredicted = verdict !== "nothing" && name !== "GetThenSet";
    const observations = await observe(`${file}$${name}`, [detector], isPredicted ? 0 : undefined);
    expect(observations.map(({ rule, subject }) => `${rule} ${subject}`).join("; ") || "nothing").toBe(verdict);
  });
});

test.each(readdirSync(correct))("%s keeps to its locks and their order", async (file) => {
  expect(await observe(file.replace(".java", ""), ["lockset", "lock-order"])).toEqual([]);
});

test("a report names the lock, and points at both sides", async () => {
  const [{ message, fix, at, related }] = await observe("Lockset$OneSideLocks", ["lockset"]);
  expect(message).toBe(
    "A lambda in Lockset.OneSideLocks.main() writes Lockset.x without holding 'lock', while another thread writes it " +
      "under 'lock' in a lambda in Lockset.OneSideLocks.main() at Lockset.java:35.",
  );
  expect([fix, at.line, related[0].at.line]).toEqual(["Hold 'lock' here.", 36, 35]);
});

test("detectors change neither the steps nor the operations of a run", () => {
  const run = (detectors: readonly DetectorName[]) => {
    const execution = start("BlockLocal$Increment", { detectors });
    follow(execution, []);
    return { steps: vm.clock.steps, operations: execution.monitor.operations, schedule: execution.schedule };
  };
  const plain = run([]);
  expect(run(DETECTORS)).toEqual(plain);
  expect(run([])).toEqual(plain);
});
