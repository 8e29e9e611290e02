import fs, { mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { check, type CheckOptions, Workspace } from "../../src/index.js";
import { digestOfCodeAround } from "../../src/workspace/own-code.js";
import { ResultStore } from "../../src/workspace/result-store.js";
import { zipBytes } from "../classpath/zip-bytes.js";
import { compile, scratch, writeFiles } from "../java.js";
import { COUNTER, RACY_COUNTER } from "./programs.js";

/** Whether `Locker.reset` races depends on a dependency: on whether `Base.enter` takes the lock. */
const LOCKER = `public class Locker extends Base {
  private int count;
  public void add() { lock.lock(); try { count++; } finally { lock.unlock(); } }
  public void take() { lock.lock(); try { count--; } finally { lock.unlock(); } }
  public void reset() { enter(); try { count *= 2; } finally { leave(); } }
}
`;
const base = (enter: string, leave: string) => `public class Base {
  protected final java.util.concurrent.locks.Lock lock = new java.util.concurrent.locks.ReentrantLock();
  protected final void enter() { ${enter} }
  protected final void leave() { ${leave} }
}
`;
const SUPPRESSED = RACY_COUNTER.replace("count = 0; }", "count = 0; } // interlint-disable-line");
const EPOCH = new Date(2020, 0);

let builds: Record<"Counter" | "Base" | "Locker", Buffer>[];

beforeAll(() => {
  builds = [
    { "Counter.java": COUNTER, "Base.java": base("lock.lock();", "lock.unlock();") },
    { "Counter.java": RACY_COUNTER, "Base.java": base("", "") },
  ].map((sources) => {
    const folder = compile({ ...sources, "Locker.java": LOCKER });
    const read = (name: string) => readFileSync(join(folder, `${name}.class`));
    return { Counter: read("Counter"), Base: read("Base"), Locker: read("Locker") };
  });
});

afterEach(() => vi.restoreAllMocks());

function project() {
  const root = scratch();
  const cache = join(scratch(), "a cache");
  /** Every file has the same time, and many versions have the same size. */
  const put = (name: string, content: string | Buffer | undefined) => {
    if (content === undefined) rmSync(join(root, name), { force: true });
    else utimesSync(writeFiles(root, { [name]: content })[0], EPOCH, EPOCH);
  };
  put("out/Counter.class", builds[1].Counter);
  put("out/Locker.class", builds[0].Locker);
  for (const folder of ["lib", "first", "second"]) mkdirSync(join(root, folder));
  const options: CheckOptions = {
    paths: [join(root, "out")],
    classpath: [join(root, "lib", "*")],
    sourcepath: [join(root, "first"), join(root, "second")],
    knownSources: { folder: root, files: [] },
  };
  const run = async (more: object = {}) => {
    let isHit = true;
    const onProgress = ({ phase }: { phase: string }) => void (isHit &&= phase !== "running rules");
    const text = JSON.stringify(await check({ ...options, cache, onProgress, ...more }));
    return { text, isHit };
  };
  const entries = () => readdirSync(join(cache, "results")).map((name) => join(cache, "results", name));
  return { root, cache, options, put, run, entries };
}

test("through any edits, the results with the cache, without it and in a workspace are the same", async () => {
  const jar = (Base: Buffer) => zipBytes({ "Base.class": Base });
  const texts = [undefined, RACY_COUNTER, RACY_COUNTER.replace("> 9", "> 8"), SUPPRESSED, "package other;"];
  const versions: Record<string, (string | Buffer | undefined)[]> = {
    "out/Counter.class": [builds[0].Counter, builds[1].Counter, builds[1].Counter, undefined],
    "lib/a.jar": [undefined, jar(builds[0].Base), jar(builds[1].Base), jar(Buffer.from("broken"))],
    "lib/b.jar": [undefined, jar(builds[0].Base), jar(builds[1].Base)],
    "first/Counter.java": texts,
    "second/deep/Counter.java": texts,
    "out/Counter.java": texts,
    "elsewhere/Locker.java": [undefined, LOCKER],
  };
  const settings = [
    ...[{}, {}, {}, {}, {}, {}, { preset: "strict" }, { rules: { "unguarded-access": "off" } }],
    ...[{ reportUnusedSuppressions: true }, { scope: { excludeClasses: ["Locker"] } }],
  ];
  const edit = fc.tuple(fc.constantFrom(...Object.keys(versions)), fc.nat());
  const step = fc.noBias(fc.tuple(edit, fc.constantFrom<object>(...settings)));
  const results = new Set<string>();
  let hits = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 15 }), async (steps) => {
      const { root, options, put, run } = project();
      const workspace = new Workspace();
      for (const [[name, draw], setting] of steps) {
        put(name, versions[name][draw % versions[name].length]);
        const [cached, plain] = [await run(setting), await run({ ...setting, cache: undefined })];
        expect(cached.text).toBe(plain.text);
        expect(JSON.stringify(await workspace.check({ ...options, ...setting }))).toBe(plain.text);
        hits += Number(cached.isHit);
        results.add(plain.text.replaceAll(root, ""));
      }
    }),
    { seed: 6, numRuns: 8 },
  );
  expect(hits).toBeGreaterThan(10);
  expect(results.size).toBeGreaterThan(10);
});

describe("the key", () => {
  test("covers a dependency and a source that were not found", async () => {
    const { put, run } = project();
    let last = await run();
    for (const [name, content] of [
      ["lib/a.jar", zipBytes({ "Base.class": builds[0].Base })],
      ["lib/a.jar", zipBytes({ "Base.class": builds[1].Base })],
      ["second/Counter.java", RACY_COUNTER],
      ["second/Counter.java", RACY_COUNTER.replace("> 9", "> 8")],
      ["first/Counter.java", SUPPRESSED],
    ] as const) {
      expect(await run()).toEqual({ text: last.text, isHit: true });
      put(name, content);
      const next = await run();
      expect(next.isHit, name).toBe(false);
      last = next;
    }
    expect(JSON.parse(last.text).suppressed).toBe(1);
  });

  test("leaves out the files that played no part, and the number of jobs", async () => {
    const { put, run } = project();
    await run();
    put("first/Other.java", "class Other {}");
    put("lib/other.jar", zipBytes({ "Other.class": builds[0].Base }));
    expect((await run({ jobs: 7 })).isHit).toBe(true);
  });

  test("covers options that it does not know, and gives up on those that are no plain data", async () => {
    const { run } = project();
    const hits = [];
    for (const future of [1, 1, 2, new Set([1]), new Set([1])]) hits.push((await run({ future })).isHit);
    expect(hits).toEqual([false, true, false, false, false]);
  });

  test("covers plugins by their digest, and gives up on one that has none", async () => {
    const { run } = project();
    const hits = [];
    for (const digest of ["a", "a", "b", undefined, undefined])
      hits.push((await run({ plugins: [{ name: "acme", rules: [], digest }] })).isHit);
    expect(hits).toEqual([false, true, false, false, false]);
  });

  test("covers every file of the bundle", () => {
    const folder = scratch();
    const [cli] = writeFiles(folder, { "cli.js": "1", "chunk.js": "1" });
    const before = digestOfCodeAround(cli);
    writeFiles(folder, { "chunk.js": "2" });
    expect(digestOfCodeAround(cli)).not.toBe(before);
  });
});

describe("no harm comes from", () => {
  test.each([
    ["a truncated entry", (text: string) => text.slice(0, text.length >> 1)],
    ["an empty entry", () => ""],
    ["a changed character", (text: string) => text.replace("Counter.count", "Counter.mount")],
    ["an entry of a newer format", (text: string) => text.replace("result 1", "result 2")],
  ])("%s", async (_, damage) => {
    const { run, entries } = project();
    const { text } = await run();
    const [entry] = entries();
    writeFileSync(entry, damage(readFileSync(entry, "utf8")));
    expect([await run(), await run()]).toEqual([false, true].map((isHit) => ({ text, isHit })));
  });

  test("a folder in an entry's place, or a file in the cache's", async () => {
    const { run, entries, cache } = project();
    const first = await run();
    const [entry] = entries();
    rmSync(entry);
    mkdirSync(entry);
    expect(await run()).toEqual(first);
    rmSync(cache, { recursive: true });
    writeFileSync(cache, "");
    expect(await run()).toEqual(first);
  });

  test.each(["ENOSPC", "EROFS", "EACCES"])("a write that fails with %s half way", async (code) => {
    const { run, entries } = project();
    const write = fs.writeFileSync;
    vi.spyOn(fs, "writeFileSync").mockImplementationOnce((path, text) => {
      write(path, String(text).slice(0, 100));
      throw Object.assign(new Error(code), { code });
    });
    expect(await run()).toEqual(await run({ cache: undefined }));
    expect(entries()).toEqual([]);
  });

  test("runs at once", async () => {
    const { run, entries } = project();
    const runs = await Promise.all([run(), run(), run()]);
    expect(new Set(runs.map(({ text }) => text)).size).toBe(1);
    expect(entries()).toHaveLength(1);
    expect(await run()).toEqual({ text: runs[0].text, isHit: true });
  });
});

test("entries that were not used lately are evicted, as are abandoned drafts, and nothing else", () => {
  const cache = scratch();
  const store = new ResultStore(cache);
  const keyOf = (index: number) => String(index).padStart(64, "0");
  const age = (name: string, hours: number) => {
    const time = new Date(Date.now() - hours * 3_600_000);
    utimesSync(join(cache, "results", name), time, time);
  };
  const draft = `${keyOf(0)}.${crypto.randomUUID()}`;
  for (let index = 0; index < 64; index++) {
    store.write(keyOf(index), "text");
    age(keyOf(index), 100 - index);
  }
  writeFiles(join(cache, "results"), { [draft]: "", "notes.txt": "" });
  for (const name of [draft, "notes.txt"]) age(name, 10_000);
  expect(store.read(keyOf(0))).toBe("text");
  store.write(keyOf(64), "text");
  expect([0, 1, 2, 64].map((index) => store.read(keyOf(index)))).toEqual(["text", undefined, "text", "text"]);
  age(keyOf(5), 31 * 24);
  store.write(keyOf(64), "text");
  const left = readdirSync(join(cache, "results"));
  expect([keyOf(5), draft, "notes.txt"].map((name) => left.includes(name))).toEqual([false, false, true]);
});
