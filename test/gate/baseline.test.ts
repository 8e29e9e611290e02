import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import {
  applyBaseline,
  type Baseline,
  check,
  type CheckResult,
  type Finding,
  formatBaseline,
  parseBaseline,
  updateBaseline,
} from "../../src/index.js";
import { compile, scratch, writeFiles } from "../java.js";
import { at, finding, result } from "../report/results.js";

const NONE: Baseline = { findings: [] };
const nowhere = { root: scratch() };
const stored = (baseline: Baseline) => parseBaseline(formatBaseline(baseline), "b.json");
const baselineOf = (run: CheckResult, options = nowhere) => stored(updateBaseline(run, NONE, options).baseline);

describe("on compiled code", () => {
  const LOCKED = `private int stock;
    public synchronized void add() { stock++; }
    public synchronized void sell() { stock--; }
    public synchronized void reset() { stock = 0; }
    public synchronized int twice() { return stock * 2; }
    public synchronized boolean isOut() { return stock == 0; }`;
  const REFUND = "public void refund(int n) { stock += n; }";
  const LATER = "public void later(java.util.concurrent.Executor e) {\n e.execute(() -> { stock += 7; }); }";
  const IDLE = "Runnable idle() { return () -> {}; }\n Object other() { return new Object() {}; }";
  const twins = (...names: string[]) =>
    names
      .map(
        (name) => `public Runnable ${name}() { return new Runnable() { public void run() {
          new Thread(this, "${name}").run();
        } }; }`,
      )
      .join("\n");
  const habit = (...locked: string[]) =>
    ["a", "b", "c", "d"]
      .map(
        (name) => `private long ${name};
        public synchronized void add${name}() { ${name}++; }
        public synchronized void clear${name}() { ${name} = 0; }
        public ${locked.includes(name) ? "synchronized" : ""} long ${name}() { return ${name}; }`,
      )
      .join("\n");
  const racing = (...names: string[]) => `private int hits;
    ${names.map((name) => `void ${name}() { hits += ${name.length}; }`).join("\n")}
    public static void main(String[] args) {
      Shop shop = new Shop();
      ${names.map((name) => `new Thread(shop::${name}).start();`).join("\n")}
    }`;
  const VERSIONS = {
    one: [LOCKED, REFUND],
    moved: ["\n\n", REFUND.replace("{", "{\n"), "public synchronized void first() { stock = 5; }", LOCKED],
    renamed: [LOCKED, REFUND.replace("{", "{\n").replace("refund", "giveBack")],
    split: [LOCKED, REFUND.replace("{", "{\n")],
    second: [LOCKED, REFUND, "public void steal() { stock -= 3; }"],
    sameMethod: [LOCKED, REFUND.replace("{", "{\n stock *= 2;\n")],
    dropped: [LOCKED.replace("synchronized void add", "void add"), REFUND],
    swapped: [LOCKED, "public void steal() { stock -= 3; }"],
    fixed: [LOCKED],
    lambda: [LOCKED, LATER],
    renumbered: [IDLE, LOCKED, LATER],
    twins: [twins("b", "cc")],
    twinAbove: [twins("aaa", "b", "cc")],
    twinGone: [IDLE, twins("cc")],
    habit: [habit("d")],
    habitBroken: [habit("a", "d")],
    habitGrown: [habit()],
    race: [racing("b", "cc")],
    raceGrown: [racing("b", "aaa", "cc")],
  };
  type Version = keyof typeof VERSIONS;
  const runs = {} as Record<Version, CheckResult>;

  // One run of javac serves all: each version has a package of its own, which is then renamed in its class files.
  beforeAll(async () => {
    const names = Object.keys(VERSIONS) as Version[];
    const packageOf = (name: Version) => `pkg${String(names.indexOf(name)).padStart(2, "0")}`;
    const text = (name: Version, inPackage: string) =>
      `package ${inPackage};\npublic class Shop {\n${VERSIONS[name].join("\n")}\n}\n`;
    const out = compile(
      Object.fromEntries(names.map((name) => [`${packageOf(name)}/Shop.java`, text(name, packageOf(name))])),
    );
    for (const name of names) {
      const folder = scratch();
      for (const file of readdirSync(`${out}/${packageOf(name)}`)) {
        const bytes = readFileSync(`${out}/${packageOf(name)}/${file}`, "latin1").replaceAll(packageOf(name), "store");
        writeFiles(folder, { [`store/${file}`]: Buffer.from(bytes, "latin1") });
      }
      writeFiles(folder, { "store/Shop.java": text(name, "store") });
      runs[name] = await check({ paths: [folder] });
    }
  });

  const judge = (before: Version, after: Version) => {
    expect(runs[before].findings).not.toEqual([]);
    return applyBaseline(runs[after], baselineOf(runs[before]), nowhere);
  };

  test.each<[Version, Version]>([
    ["one", "one"],
    ["one", "moved"],
    ["split", "renamed"],
    ["second", "one"],
    ["lambda", "renumbered"],
    ["habit", "habitBroken"],
    ["raceGrown", "race"],
  ])("%s to %s passes", (before, after) => {
    const { findings, baseline } = judge(before, after);
    expect(findings).toEqual([]);
    expect(baseline!.unchanged).not.toEqual([]);
    expect(baseline!.fixed).toEqual([]);
  });

  test.each<[Version, Version, string]>([
    ["one", "second", "stock -= 3"],
    ["split", "sameMethod", "stock *= 2"],
    ["one", "dropped", "void add()"],
    ["one", "swapped", "stock -= 3"],
    ["twins", "twinAbove", '"aaa"'],
    ["habit", "habitGrown", "return d"],
    ["race", "raceGrown", "hits += 3"],
  ])("%s to %s fails at the new line", (before, after, code) => {
    expect(judge(before, after).findings.map(({ location }) => location.snippet)).toEqual([
      expect.stringContaining(code),
    ]);
  });

  test("a new place keeps the other side, and lists the old place", () => {
    const [{ baselineState, message, related }] = judge("one", "second").findings;
    expect([baselineState, message]).toEqual(["updated", expect.stringMatching(/^New in Shop.steal\(\): /)]);
    expect(related[0].message).toContain("holding 'this'");
    expect(related.map(({ location }) => location.member)).toContain("Shop.refund()");
  });

  test("fixed entries are named, also of twins", () => {
    expect(judge("one", "fixed").baseline!.fixed).toMatchObject([{ subject: "store.Shop.stock" }]);
    const { findings, baseline } = judge("twins", "twinGone");
    expect(findings).toEqual([]);
    expect(baseline!.fixed).toMatchObject([{ places: [{ code: expect.stringContaining('"b"') }] }]);
  });

  test("the file does not change when lambdas are renumbered and lines move", () => {
    expect(formatBaseline(baselineOf(runs.renumbered))).toBe(formatBaseline(baselineOf(runs.lambda)));
  });
});

describe("a run on a part", () => {
  const place = (name: string, member = "get") =>
    at(3, { class: `a.${name}`, file: `${name}.java`, member: `${name}.${member}()` });
  const about = (name: string, more: Partial<Finding> = {}) =>
    finding({ subject: `a.${name}.x`, fingerprint: name, location: place(name), related: [], ...more });
  const run = (classes: string, findings: Finding[]) =>
    result(findings, { classNames: [...classes].map((name) => `a.${name}`) });
  const root = scratch();
  writeFiles(root, { "A.java": "", "B.java": "", "C.java": "" });
  const whole = baselineOf(run("AB", [about("A"), about("B")]), { root });
  const subjects = ({ findings }: Baseline) => findings.map(({ subject }) => subject).sort();

  test("neither counts as fixed nor loses what it did not check", () => {
    expect(applyBaseline(run("A", []), whole, { root }).baseline!.fixed).toMatchObject([{ subject: "a.A.x" }]);
    const update = updateBaseline(run("AC", [about("C")]), whole, { root });
    expect(update).toMatchObject({ added: 1, removed: 1, kept: 1 });
    expect(subjects(update.baseline)).toEqual(["a.B.x", "a.C.x"]);
  });

  test("keeps the entries of a rule that is off", () => {
    expect(updateBaseline({ ...run("AB", []), rules: [] }, whole, { root }).baseline).toEqual(whole);
  });

  test("removes the entry of a deleted source", () => {
    const after = scratch();
    writeFiles(after, { "A.java": "" });
    expect(subjects(updateBaseline(run("A", [about("A")]), whole, { root: after }).baseline)).toEqual(["a.A.x"]);
  });

  test("keeps a finding that only another module's threads show", () => {
    const flows = [{ title: "A thread", steps: [{ location: place("B"), message: "starts it" }] }];
    const before = baselineOf(run("AB", [about("A", { flows })]), { root });
    expect(updateBaseline(run("A", []), before, { root }).baseline).toEqual(before);
  });

  test("keeps the places of a finding that lie in another module", () => {
    const related = [place("A", "set"), place("B")].map((location) => ({ location, message: "uses it" }));
    const before = baselineOf(run("AB", [about("A", { related })]), { root });
    const after = updateBaseline(run("A", [about("A", { related: related.slice(0, 1) })]), before, { root });
    expect(stored(after.baseline)).toEqual(before);
  });

  test("on some files, accepts and removes nothing in the others", () => {
    const update = updateBaseline(run("ABC", [about("C")]), whole, { root, files: ["A.java"] });
    expect(subjects(update.baseline)).toEqual(["a.B.x"]);
  });

  test("an incomplete run fixes nothing, and makes no baseline", () => {
    const broken = { ...run("AB", []), problems: [{ severity: "error" as const, file: "x.jar", message: "cut off" }] };
    expect(applyBaseline(broken, whole, { root }).baseline!.fixed).toEqual([]);
    expect(() => updateBaseline(broken, whole, { root })).toThrow("incomplete");
  });

  const name = fc.constantFrom("A", "B", "C");
  const note = fc
    .tuple(
      name,
      fc.constantFrom("get", "set"),
      fc.constantFrom("reads", "writes"),
      fc.option(fc.string(), { nil: undefined }),
    )
    .map(([type, member, message, snippet]) => ({ location: { ...place(type, member), snippet }, message }));
  const findings = fc
    .array(fc.tuple(name, note, fc.array(note, { maxLength: 3 })), { maxLength: 6 })
    .map((all) =>
      all.map(([type, { location, message }, related], index) =>
        about(type, { location, label: message, related, fingerprint: `f${index}` }),
      ),
    );

  test("after any update the run passes, a second changes nothing, and order does not matter", () => {
    fc.assert(
      fc.property(findings, findings, (old, current) => {
        const now = run("ABC", current);
        const updated = stored(updateBaseline(now, baselineOf(run("ABC", old), { root }), { root }).baseline);
        expect(applyBaseline(now, updated, { root })).toMatchObject({ findings: [], baseline: { fixed: [] } });
        expect(stored(updateBaseline(now, updated, { root }).baseline)).toEqual(updated);
        expect(baselineOf(run("ABC", current.toReversed()), { root })).toEqual(updated);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test("an update from a part passes that part, and settles", () => {
    fc.assert(
      fc.property(findings, findings, fc.constantFrom(undefined, ["A.java"]), (old, current, files) => {
        const [now, options] = [run("AB", current), { root, files }];
        const updated = stored(updateBaseline(now, baselineOf(run("ABC", old), { root }), options).baseline);
        expect(applyBaseline(now, updated, options).findings).toEqual([]);
        expect(updateBaseline(now, updated, options).added).toBe(0);
      }),
      { seed: 2, numRuns: 300 },
    );
  });

  test("a copy of a known finding is never excused", () => {
    fc.assert(
      fc.property(
        findings.filter((all) => all.length > 0),
        (all) => {
          const copy = { ...structuredClone(all[0]), fingerprint: "twin" };
          expect(applyBaseline(run("ABC", [copy, ...all]), baselineOf(run("ABC", all)), { root }).findings).not.toEqual(
            [],
          );
        },
      ),
      { seed: 3, numRuns: 300 },
    );
  });
});

test.each([
  ["", "is empty"],
  ['{\n"interlintBaseline": 1,\n"findings": [] ]', "not valid JSON on line 3"],
  ["{\r\n<<<<<<< HEAD\r\n", "merge conflict on line 2"],
  ['{ "version": 1, "findings": [] }', "no baseline of Interlint"],
  ["null", "no baseline of Interlint"],
  ['{ "interlintBaseline": 2 }', "format 2, and this Interlint reads 1; upgrade"],
  ['{ "interlintBaseline": 1 }', '"findings" is not a list'],
  ['{ "interlintBaseline": 1, "findings": [{ "rule": "a", "subject": 1 }] }', 'entry 1 has no valid "subject"'],
])("the file %j is refused", (text, cause) => {
  expect(() => parseBaseline(text, "b.json")).toThrow(new RegExp(`^b.json: .*${cause}`));
});
