import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { UNUSED_SUPPRESSION } from "../../../src/lint/suppression/unused-rule.js";
import { check, type CheckOptions } from "../../../src/index.js";
import { compile, scratch, writeFiles } from "../../java.js";

// Each /*name*/ is a slot. Comments and @SuppressWarnings change no class file, so one build serves every test.
const SOURCES = {
  Stock: `/*class*/ public class Stock {
    /*field*/ private int units;
    public Stock(int units, int spare) { this.units = units; }
    public synchronized void add() { units++; }
    public synchronized void clear() { units = 0; }
    public synchronized int get() { return units; }
    /*drop*/ public void drop() {
      /*above*/
      units--; /*beside*/
    }
    /*halve*/ public int halve() {
      /*local*/ int half =
        units /= 2;
      return half;
    }
  }`,
  Account: `public class Account {
    @interface GuardedBy { String value(); }
    /*field*/ @GuardedBy("this") long cents;
    public void one() { cents = 1; } /*one*/
    /*two*/ public void two() {
      new Thread(() -> cents = 2).start();
    }
  }`,
  Poller: `public class Poller {
    private boolean done;
    public synchronized void stop() { done = true; }
    public synchronized void restart() { done = false; }
    public void await() { while (!done) {} } /*spin*/
  }`,
  Tally: `public class Tally {
    int hits;
    public int count() {
      new Thread(() -> hits++).start(); /*write*/
      return hits; /*read*/
    }
  }`,
  Knot: `public class Knot {
    private final Object a = new Object(), b = new Object();
    public void ab() { synchronized (a) { synchronized (b) {} } } /*ab*/
    public void ba() { synchronized (b) { synchronized (a) {} } } /*ba*/
  }`,
  Counter: UNUSED_SUPPRESSION.docs.example,
  Legacy: `import edu.umd.cs.findbugs.annotations.SuppressWarnings;
  public class Legacy {
    @interface SuppressFBWarnings { String[] value() default {}; String justification() default ""; }
    @SuppressFBWarnings(value = "RU_INVOKE_RUN", justification = "x") void method(Thread t) { t.run(); }
    @SuppressWarnings("RU") Runnable lambda(Thread t) { return () -> t.run(); }
    @SuppressFBWarnings Object anonymous() { return new Object() { void go(Thread t) { t.run(); } }; }
    @SuppressFBWarnings("MT_CORRECTNESS") class Outer { class Inner { void go(Thread t) { t.run(); } } }
    @SuppressFBWarnings("IS2_INCONSISTENT_SYNC") void other(Thread t) { t.run(); }
    @SuppressFBWarnings("IS2_INCONSISTENT_SYNC") private int size;
    public synchronized void add() { size++; }
    public synchronized void clear() { size = 0; }
    public void drop() { size--; }
  }`,
};
type Name = keyof typeof SOURCES;

let [sources, classes] = ["", ""];
beforeAll(() => {
  sources = scratch();
  const files = Object.entries(SOURCES).map(([name, text]) => [`${name}/${name}.java`, `package p${name}; ${text}`]);
  const old = "package edu.umd.cs.findbugs.annotations; public @interface SuppressWarnings { String[] value(); }";
  classes = compile(writeFiles(sources, { ...Object.fromEntries(files), "SuppressWarnings.java": old }));
});

async function checked(name: Name, slots: Record<string, string> = {}, options: Partial<CheckOptions> = {}) {
  const folder = scratch();
  const text = `package p${name}; ${SOURCES[name]}`.replace(/\/\*(\w+)\*\//g, (_, slot) => slots[slot] ?? "");
  writeFiles(folder, { [`p${name}/${name}.java`]: text });
  const result = await check({ paths: [join(classes, `p${name}`)], sourcepath: [folder], ...options });
  return { ...result, folder, found: result.findings.map(({ rule, location }) => `${rule} ${location.member}`) };
}

const annotation = (name: string) => `@SuppressWarnings("${name}")`;
const OURS = annotation("interlint:unguarded-access");
const NEXT = "// interlint-disable-next-line";
const SAME = "// interlint-disable-line";
const UNUSED = { reportUnusedSuppressions: true };

test.each([
  [{}, "drop"],
  [{ above: `${NEXT} unguarded-access -- one thread drops` }, "halve"],
  [{ beside: SAME }, "halve"],
  [{ beside: `${SAME} data-race` }, "drop"],
  [{ drop: OURS }, "halve"],
  [{ halve: OURS }, "drop"],
  [{ drop: annotation("unchecked"), class: annotation("all"), field: annotation("GuardedBy") }, "drop"],
  [{ drop: annotation("interlint"), local: OURS }, undefined],
  [{ field: OURS }, undefined],
  [{ field: "/* interlint-disable-line unguarded-access */" }, undefined],
  [{ class: annotation("ThreadSafe") }, undefined],
])("with %j, the finding is in %s", async (slots, method) => {
  const { found, suppressed, problems } = await checked("Stock", slots);
  expect(found).toEqual(method ? [`unguarded-access Stock.${method}()`] : []);
  expect([suppressed, problems]).toEqual([method ? 0 : 1, []]);
});

test("what is left of a finding is told afresh, and keeps its fingerprint", async () => {
  const [[whole], [rest]] = [(await checked("Stock")).findings, (await checked("Stock", { drop: OURS })).findings];
  expect(rest.fingerprint).toBe(whole.fingerprint);
  expect(rest.message).toMatch(/^Stock\.halve\(\) writes Stock\.units without holding 'this'/);
  expect(JSON.stringify(rest)).not.toContain("drop");
});

test("Error Prone's name covers a method's lambdas, and no other method", async () => {
  expect((await checked("Account", { two: annotation("GuardedBy") })).found).toEqual(["guarded-by Account.one()"]);
  expect((await checked("Account", { one: SAME })).found).toEqual(["guarded-by Account.two()"]);
  expect((await checked("Account", { one: SAME, two: annotation("GuardedBy") })).found).toEqual([]);
});

test("a race without locks, and a cycle, are suppressed at either side", async () => {
  expect((await checked("Tally")).found).toEqual(["data-race Tally.count()"]);
  expect((await checked("Knot")).found).toEqual(["lock-order Knot.ab()"]);
  for (const side of ["read", "write"]) expect((await checked("Tally", { [side]: SAME })).found).toEqual([]);
  for (const side of ["ab", "ba"]) expect((await checked("Knot", { [side]: SAME })).found).toEqual([]);
});

test("a suppressed finding does not come back under a rule that yielded to it", async () => {
  const strict = { preset: "strict", rules: { "non-atomic-method": "off" } } as const;
  const off = await checked("Poller", {}, { ...strict, rules: { ...strict.rules, "spin-on-plain-field": "off" } });
  expect(off.found).toEqual(["unguarded-access Poller.await()"]);
  expect(await checked("Poller", { spin: `${SAME} spin-on-plain-field` }, strict)).toMatchObject({
    found: [],
    suppressed: 1,
  });
});

test("SpotBugs' annotations need no source", async () => {
  const { findings, suppressed } = await check({ paths: [join(classes, "pLegacy")] });
  expect(findings.map(({ location }) => [location.member, location.snippet])).toEqual([["Legacy.other()", undefined]]);
  expect(suppressed).toBe(5);
});

test("a method's annotation holds for classes without line numbers, in a UTF-16 source with CRLF", async () => {
  const { folder } = await checked("Stock", { drop: OURS });
  const file = join(folder, "pStock/Stock.java");
  const bare = compile([file], ["-g:none"]);
  writeFileSync(file, `\ufeff${readFileSync(file, "utf8").replaceAll("\n", "\r\n")}`, "utf16le");
  const { findings } = await check({ paths: [bare], sourcepath: [folder] });
  expect(findings.map(({ location }) => location.member)).toEqual(["Stock.halve()"]);
});

test("an unused suppression is reported on request, also in a file with no finding", async () => {
  expect((await checked("Counter")).found).toEqual([]);
  const { findings, rules } = await checked("Counter", {}, UNUSED);
  expect(findings).toMatchObject([
    {
      rule: "unused-suppression",
      message: "This suppression is unused: there is no finding of unguarded-access here.",
      location: { line: 4, column: 34, endColumn: 50, class: "pCounter.Counter" },
    },
  ]);
  expect(rules.map(({ id }) => id)).toContain("unused-suppression");
  expect((await checked("Counter", {}, { rules: { "unused-suppression": "error" } })).findings[0].level).toBe("error");
});

test("only the unused name of several is reported, and none of another tool or of a rule that is off", async () => {
  const slots = {
    above: `${NEXT} unguarded-access, lock-order, stale-value`,
    local: OURS,
    field: annotation("GuardedBy"),
  };
  const { findings } = await checked("Stock", slots, { ...UNUSED, rules: { "stale-value": "off" } });
  expect(findings.map(({ message }) => message)).toEqual([expect.stringContaining("no finding of lock-order")]);
});

test.each([
  [`${NEXT} unguarded-acess`, 'unknown rule "unguarded-acess"; did you mean "unguarded-access"?'],
  [`${NEXT} data-race because one thread drops`, 'a reason goes after "--"'],
  ["// interlint-disable-nextline data-race", 'did you mean "interlint-disable-next-line"?'],
  ["// interlint-ignore", "write interlint-disable-next-line or interlint-disable-line"],
])("%s is a warning, or on request a finding", async (above, fault) => {
  const message = expect.stringContaining(fault);
  const { problems } = await checked("Stock", { above });
  expect(problems).toEqual([{ severity: "warning", file: "pStock/Stock.java:8", message }]);
  const { findings } = await checked("Stock", { above }, { ...UNUSED, rules: { "data-race": "off" } });
  expect(findings).toMatchObject([{ rule: "unused-suppression", message }, { rule: "unguarded-access" }]);
});

test("the rules of a plugin that was not loaded are not held against a suppression", async () => {
  const options = { ...UNUSED, skippedPlugins: ["p.mjs"] };
  const { found } = await checked("Stock", { above: `${NEXT} acme/x`, halve: annotation("interlint") }, options);
  expect(found).toEqual(["unguarded-access Stock.drop()"]);
});
