import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { MODIFIERS, toggleModifier } from "../../bench/subjects/class-edits.js";
import { check, type CheckOptions, infer, Workspace } from "../../src/index.js";
import { zipBytes } from "../classpath/zip-bytes.js";
import { compile, scratch, writeFiles } from "../java.js";
import { FIXTURES, SUPPORT } from "../rules/fixture.js";
import { COUNTER, RACY_COUNTER } from "./programs.js";

/** For a longer search: INTERLINT_RUNS=500 npx vitest run test/workspace */
const RUNS = Number(process.env.INTERLINT_RUNS ?? 0);

function classesIn(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".class"));
  return new Map(names.sort().map((name) => [name, readFileSync(join(folder, name))]));
}

describe("on fixtures that are edited at random", () => {
  const fixtures = FIXTURES.filter(({ since }) => since <= 8);
  /** The same sources, with other accessors, constant pools and names of locals. */
  let builds: Map<string, Buffer>[];
  let byFixture: string[][];
  let support: string[];

  beforeAll(() => {
    const sources = [...SUPPORT, ...fixtures.map(({ path }) => path)];
    builds = [
      ["--release", "8", "-g"],
      ["--release", "17"],
    ].map((flags) => classesIn(compile(sources, flags)));
    const names = [...new Set(builds.flatMap((build) => [...build.keys()]))];
    const classesOf = (path: string) =>
      names.filter((name) => basename(name, ".class").split("$")[0] === basename(path, ".java"));
    byFixture = fixtures.map(({ path }) => classesOf(path)).filter((classes) => classes.length > 0);
    support = SUPPORT.flatMap(classesOf);
  });

  test("every rule's findings follow when the fixtures come, and when a third of their classes change", async () => {
    const folder = scratch();
    const options = { paths: [folder], preset: "strict" } as const;
    const workspace = new Workspace();
    const classes = [...builds[0]];
    writeFiles(folder, Object.fromEntries(classes.filter((_, index) => index % 2 === 0)));
    await workspace.check(options);
    writeFiles(folder, Object.fromEntries(classes.filter((_, index) => index % 2 === 1)));
    expect(await workspace.check(options)).toEqual(await check(options));
    classes.forEach(([name, bytes], index) => {
      const modifier = MODIFIERS[index % MODIFIERS.length];
      if (index % 3 === 0) writeFiles(folder, { [name]: toggleModifier(bytes, modifier, index) ?? bytes });
    });
    expect(await workspace.check(options)).toEqual(await check(options));
  });

  const edit = fc.record({
    kind: fc.constantFrom(...MODIFIERS, "synchronized", "remove", "restore", "rebuild", "truncate"),
    file: fc.nat(),
    member: fc.nat(),
  });
  const step = fc.record({
    edits: fc.array(edit, { maxLength: 6, size: "max" }),
    ask: fc.constantFrom("recommended", "strict", "strict", "infer"),
  });

  test("every answer is the one that a fresh run gives", { timeout: 120_000 + 5000 * RUNS }, async () => {
    const programs = fc.array(fc.noBias(fc.nat()), { minLength: 10, maxLength: 10 });
    const steps = fc.array(fc.noBias(step), { minLength: 8, maxLength: 8 });
    let changes = 0;
    await fc.assert(
      fc.asyncProperty(programs, steps, async (picks, steps) => {
        const names = picks.flatMap((pick) => byFixture[pick % byFixture.length]);
        const folder = scratch();
        const put = (name: string, bytes: Buffer | undefined) =>
          bytes ? writeFiles(folder, { [name]: bytes }) : rmSync(join(folder, name), { force: true });
        for (const name of [...names, ...support]) put(name, builds[0].get(name));
        const truncated = new Set<string>();
        const workspace = new Workspace();
        const last = new Map<string, string>();
        for (const { edits, ask } of steps) {
          for (const { kind, file, member } of edits) {
            const name = names[file % names.length];
            const now = existsSync(join(folder, name)) ? readFileSync(join(folder, name)) : undefined;
            const isWhole = !truncated.delete(name) && now !== undefined;
            if (kind === "remove") put(name, undefined);
            else if (kind === "rebuild") put(name, builds[1].get(name));
            else if (kind === "restore" || !isWhole) put(name, builds[0].get(name));
            else if (kind === "truncate") put(name, truncated.add(name) && now.subarray(0, member % now.length));
            else put(name, toggleModifier(now, kind, member) ?? now);
          }
          const options = { paths: [folder], sourcepath: ["fixtures"], preset: ask === "infer" ? undefined : ask };
          const [kept, fresh] =
            ask === "infer"
              ? [await workspace.infer(options), await infer(options)]
              : [await workspace.check(options), await check(options)];
          expect(kept).toEqual(fresh);
          const findings = JSON.stringify("findings" in fresh && fresh.findings);
          if ((last.get(ask) ?? findings) !== findings) changes++;
          last.set(ask, findings);
        }
      }),
      { seed: 6 + RUNS, numRuns: RUNS || 4, endOnFailure: true },
    );
    expect(changes).toBeGreaterThan(3);
  });
});

describe("on one class", () => {
  let safe: Buffer;
  let racy: Buffer;

  beforeAll(() => {
    [safe, racy] = [COUNTER, RACY_COUNTER].map((text) =>
      readFileSync(join(compile({ "Counter.java": text }), "Counter.class")),
    );
  });

  function setUp() {
    const folder = scratch();
    const put = (bytes: Buffer) => writeFileSync(join(folder, "Counter.class"), bytes);
    put(safe);
    return { folder, put, workspace: new Workspace(), options: { paths: [folder] } satisfies CheckOptions };
  }

  test("a finding comes with a dropped lock and goes with the fix, and nothing is computed without a change", async () => {
    const { put, workspace, options } = setUp();
    expect((await workspace.check(options)).findings).toEqual([]);
    put(racy);
    expect((await workspace.check(options)).findings).toMatchObject([{ subject: "Counter.count" }]);
    put(safe);
    expect((await workspace.check(options)).findings).toEqual([]);
    await workspace.check(options);
    expect(workspace.statistics.computed).toBe(0);
  });

  test("a source that appears or changes shows in the findings", async () => {
    const { folder, put, workspace, options } = setUp();
    put(racy);
    const snippets = async () => (await workspace.check(options)).findings.map(({ location }) => location.snippet);
    expect(await snippets()).toEqual([undefined]);
    writeFiles(folder, { "Counter.java": RACY_COUNTER });
    expect(await snippets()).toEqual([expect.stringContaining("count = 0")]);
    writeFiles(folder, { "Counter.java": RACY_COUNTER.replace("class", '@SuppressWarnings("interlint") class') });
    expect(await snippets()).toEqual([]);
  });

  test("a jar is read again when its bytes change, though its size does not", async () => {
    const workspace = new Workspace();
    const folder = scratch();
    const counts = [];
    for (const bytes of [safe, safe, racy, racy, safe]) {
      const padding = { data: Buffer.alloc(300_000), method: 0 };
      const paths = writeFiles(folder, { "a.jar": zipBytes({ padding, "Counter.class": { data: bytes, method: 0 } }) });
      counts.push((await workspace.check({ paths })).findings.length);
    }
    expect(counts).toEqual([0, 0, 1, 1, 0]);
  });

  test("the facts about old code are let go", async () => {
    const { put, workspace, options } = setUp();
    const sizes = [];
    for (let edit = 0; edit < 100; edit++) {
      put(edit % 2 === 0 ? racy : safe);
      await workspace.check(options);
      sizes.push(workspace.statistics.kept);
    }
    expect(Math.max(...sizes.slice(50))).toBeLessThanOrEqual(Math.max(...sizes.slice(0, 50)));
    expect(Math.max(...sizes)).toBeLessThan(1.5 * sizes[0]);
  });

  test("calls that overlap, or follow one that threw, get their own answers", async () => {
    const { put, workspace, options } = setUp();
    put(racy);
    const onProgress = ({ phase }: { phase: string }) => {
      if (phase === "following values") throw new Error("cancelled");
    };
    const [cancelled, checked, inferred] = await Promise.allSettled([
      workspace.check({ ...options, onProgress }),
      workspace.check(options),
      workspace.infer(options),
    ]);
    expect(cancelled).toMatchObject({ reason: { message: "cancelled" } });
    expect(checked).toEqual({ status: "fulfilled", value: await check(options) });
    expect(inferred).toEqual({ status: "fulfilled", value: await infer(options) });
  });
});
