import { readdirSync, readFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { attempt } from "../../src/confirm/attempt.js";
import { check } from "../../src/index.js";
import { compile } from "../java.js";
import { machine } from "../vm/machine.js";

const ROOT = join(import.meta.dirname, "../../fixtures");
/** Enough for each of the cases that fail, and for each result in a clean fixture that no serial order gives. */
const BUDGET = 160_000;
/** `strict` calls most methods not atomic. To keep the test short, only these are tried for that. */
const NOT_ATOMIC = ["ClosingFerry", "Extent", "PlainRing", "Relay", "Rewinder"];

const filesIn = (folder: string) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".java"))
    .map((name) => join(ROOT, folder, name));
const matching = (files: string[], pattern: RegExp) => files.filter((file) => pattern.test(readFileSync(file, "utf8")));
const namesOf = (files: string[]) => files.map((file) => basename(file, ".java")).sort();

const cases = filesIn("cases");
const fixtures = filesIn(".").filter((file) => !cases.includes(file));
const marked = matching(fixtures, /\/\/ (?:flagged|missed)/);
const clean = fixtures.filter((file) => !marked.includes(file));
const folders = [...new Set(fixtures.map(dirname))];
const paths = [compile(cases), compile(clean, ["-g", "-implicit:class", "-sourcepath", folders.join(delimiter)])];
const { vm } = machine(paths);

/** Of the classes in `files`, those that have a finding under `strict`, and those for which one is a failure. */
async function confirmed(path: string, files: string[]) {
  const names = namesOf(files);
  const { findings } = await check({ paths: [path], preset: "strict" });
  const results = findings.flatMap((finding) => {
    const name = basename(finding.location.file, ".java");
    const isTried = names.includes(name) && (finding.rule !== "non-atomic-method" || NOT_ATOMIC.includes(name));
    return isTried ? { name, ...attempt(vm, finding, { budget: BUDGET }) } : [];
  });
  const having = (status: string) => [...new Set(results.flatMap((each) => (each.status === status ? each.name : [])))];
  return { results, failing: having("failure").sort(), searched: having("not-reproduced") };
}

test("each case that fails is a failure, and none that is ok", async () => {
  const fails = matching(cases, /^\/\/ bad, fails/);
  const { failing, searched } = await confirmed(paths[0], [...fails, ...matching(cases, /^\/\/ ok/)]);
  expect(failing).toEqual(namesOf(fails));
  expect(searched).toEqual(expect.arrayContaining(["Optimistic", "Relay"]));
}, 120_000);

test("no clean fixture is a failure under strict", async () => {
  const { results, failing, searched } = await confirmed(paths[1], clean);
  expect(failing).toEqual([]);
  expect(searched.length).toBeGreaterThan(15);
  const excused = results.filter(({ reason }) => reason.includes("matches no serial order, but"));
  expect(excused.map(({ name }) => name)).toEqual(
    expect.arrayContaining(["Extent", "LastCall", "OldParser", "Rewinder"]),
  );
}, 240_000);
