import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import type { Finding, Preset } from "../../src/index.js";
import { compile, scratch, writeFiles } from "../java.js";
import { compilerNames, findingsIn, identities } from "./findings.js";
import { ALWAYS_JUDGED, FIXTURES, NO_DEBUG_INFO, SUPPORT, VARIANTS } from "./fixture.js";

const PRESETS: Preset[] = ["recommended", "strict"];

const fixturesFor = (release: number) => FIXTURES.filter((fixture) => fixture.since <= release);

async function checkFixtures(release: number, flags: string[]) {
  const classes = compile([...SUPPORT, ...fixturesFor(release).map((fixture) => fixture.path)], flags);
  return { classes, recommended: await findingsIn([classes]), strict: await findingsIn([classes], "strict") };
}

type Run = Awaited<ReturnType<typeof checkFixtures>>;

const runs = new Map<string, Promise<Run>>();

/** Compiles and checks each variant once, however many tests ask for it. */
function runOf({ name, release, flags }: (typeof VARIANTS)[number]) {
  if (!runs.has(name)) runs.set(name, checkFixtures(release, flags));
  return runs.get(name)!;
}

function expectMarks(fixture: (typeof FIXTURES)[number], preset: Preset, all: readonly Finding[]) {
  const marks = fixture.flagged.filter((mark) => preset === "strict" || !mark.strictOnly);
  // `strict` reports much correct code by definition, so there a fixture does not answer for every rule.
  const judged = [...ALWAYS_JUDGED, fixture.rule, ...fixture.flagged.map((mark) => mark.rule)];
  const found = all
    .filter(({ location }) => basename(location.file) === fixture.file)
    .filter(({ rule }) => preset === "recommended" || judged.includes(rule));
  const actual = found.map(({ rule, location, message }) => ({ rule, line: location.line, message }));

  for (const { line, why } of fixture.missed) {
    const caught = actual.filter((finding) => finding.line === line);
    expect(caught, `line ${line} is no longer missed (${why}): mark it as flagged`).toEqual([]);
  }
  expect(actual, preset).toEqual(
    marks.map(({ rule, line, fragment }) => ({ rule, line, message: expect.stringContaining(fragment) })),
  );
  // The related lines of a finding that only `strict` makes are absent under `recommended`.
  if (marks.length < fixture.flagged.length) return;
  const related = found
    .flatMap((finding) => finding.related)
    .filter(({ location }) => basename(location.file) === fixture.file)
    .map(({ location }) => location.line);
  expect(related, `related lines under ${preset}`).toEqual(expect.arrayContaining(fixture.related));
}

describe.each(VARIANTS)("javac $name", (variant) => {
  let run: Run;
  beforeAll(async () => {
    run = await runOf(variant);
  });

  for (const fixture of fixturesFor(variant.release)) {
    test(`${fixture.rule}/${fixture.file}`, () => {
      expectMarks(fixture, "recommended", run.recommended);
      if (fixture.strict) expectMarks(fixture, "strict", run.strict);
    });
  }

  test("every finding lies in a fixture", () => {
    const files = new Set(FIXTURES.map((fixture) => fixture.file));
    expect(run.strict.filter(({ location }) => !files.has(basename(location.file)))).toEqual([]);
  });

  test("findings speak in source names", () => {
    expect(compilerNames([...run.recommended, ...run.strict])).toEqual([]);
  });
});

describe("the same findings", () => {
  const reference = VARIANTS.find(({ name }) => name === "--release 17 -g")!;
  const fingerprints = (findings: readonly Finding[]) =>
    findings.map(({ fingerprint, location }) => `${basename(location.file)} ${fingerprint}`).sort();
  let run: Run;
  beforeAll(async () => {
    run = await runOf(reference);
  });

  test("come from classes with no debug information", async () => {
    const bare = await checkFixtures(reference.release, NO_DEBUG_INFO);
    for (const preset of PRESETS) {
      expect(identities(bare[preset])).toEqual(identities(run[preset]));
      expect(compilerNames(bare[preset])).toEqual([]);
    }
  });

  test("come from inputs in any order", async () => {
    const inputs = readdirSync(run.classes).map((name) => join(run.classes, name));
    expect(await findingsIn(inputs.toSorted().reverse(), "strict")).toEqual(run.strict);
  });

  test("keep their fingerprints when lines, a lambda and an anonymous class are added", async () => {
    // At the top of a class, this renumbers the lambdas and anonymous classes after it.
    const added = "\n\n  private static Object[] added() { return new Runnable[] {() -> {}, new Thread() {}}; }\n";
    const edited = fixturesFor(reference.release).map(({ file, text }) => [
      file,
      `\n\n${text.replace(/^public .*\bclass .*\{$/m, (header) => header + added)}`,
    ]);
    const classes = compile([...SUPPORT, ...writeFiles(scratch(), Object.fromEntries(edited))], reference.flags);
    const findings = await findingsIn([classes], "strict");
    expect(fingerprints(findings)).toEqual(fingerprints(run.strict));
  });

  test("never share a fingerprint", () => {
    expect(new Set(run.strict.map((finding) => finding.fingerprint)).size).toBe(run.strict.length);
  });
});
