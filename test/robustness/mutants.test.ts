import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { parseClassFile } from "../../src/classfile/class-file.js";
import { formatInferenceJson, formatJson } from "../../src/index.js";
import { groupBy } from "../../src/program/group-by.js";
import { damaged } from "../classfile/damage.js";
import { zipBytes } from "../classpath/zip-bytes.js";
import { compile, scratch, writeFiles } from "../java.js";
import { FIXTURES, SUPPORT } from "../rules/fixture.js";
import { mistyped } from "./mistyping.js";
import { analyse, classesIn } from "./programs.js";

/** For a longer search: INTERLINT_MUTANTS=20000 npx vitest run mutants --test-timeout 0 */
const RUNS = Number(process.env.INTERLINT_MUTANTS ?? 400);

let programs: Parameters<typeof mistyped>[0];

beforeAll(() => {
  const sources = FIXTURES.filter(({ since }) => since <= 8).map(({ path }) => path);
  const classes = Object.entries(classesIn(compile([...SUPPORT, ...sources], ["--release", "8", "-g"])));
  const sourceOf = ([, bytes]: [string, Buffer]) => parseClassFile(bytes).sourceFile;
  programs = groupBy(classes, sourceOf).map((group) => ({
    source: sourceOf(group[0]),
    classes: Object.fromEntries(group),
  }));
});

const jarOf = (classes: Record<string, Buffer>) =>
  zipBytes(Object.fromEntries(Object.entries(classes).map(([name, bytes]) => [`${name}.class`, bytes])));

/** Each jar must give a report whose problems name it. Some must have findings and some problems, or little is tried. */
async function expectReports(jars: fc.Arbitrary<Buffer>, numRuns: number) {
  const folder = scratch();
  const seen = { findings: 0, problems: 0 };
  const property = fc.asyncProperty(jars, async (bytes) => {
    const { checked, inferred, problems } = await analyse({ paths: writeFiles(folder, { "mutant.jar": bytes }) });
    expect(JSON.parse(formatJson(checked)).findings).toHaveLength(checked.findings.length);
    expect(JSON.parse(formatInferenceJson(inferred)).fields).toHaveLength(inferred.fields.length);
    for (const { file } of problems) expect(file).toContain(join(folder, "mutant.jar"));
    seen.findings += checked.findings.length;
    seen.problems += problems.length;
  });
  await fc.assert(property, { seed: 1, numRuns });
  expect(seen.findings).toBeGreaterThan(0);
  expect(seen.problems).toBeGreaterThan(0);
}

test("classes that are well formed and ill typed", () =>
  expectReports(
    mistyped(programs).map(({ classes }) => jarOf(classes)),
    RUNS,
  ));

test("a damaged class among sound ones", () => {
  const victims = programs.flatMap(({ classes }) => Object.keys(classes).map((name) => ({ classes, name })));
  const jars = fc
    .noBias(fc.constantFrom(...victims))
    .chain(({ classes, name }) => damaged([classes[name]]).map((bytes) => jarOf({ ...classes, [name]: bytes })));
  return expectReports(jars, RUNS / 2);
});

test("damaged jars", () => {
  const flagged = FIXTURES.filter((fixture) => fixture.flagged.length > 0).map(({ file }) => file);
  const some = programs.filter(({ source }) => flagged.includes(source)).slice(0, 8);
  return expectReports(damaged([jarOf(Object.assign({}, ...some.map(({ classes }) => classes)))]), RUNS / 4);
});
