import { rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { check, type CustomModels, infer } from "../../src/index.js";
import { compile } from "../java.js";

// The library is compiled against and then removed, so that only a model can tell what it does.
const LIBRARY = `package lib;
public class Lib {
  public interface Gate { void enter(); boolean attempt(); void exit(); void share(); void unshare(); boolean mine(); }
  public interface Table { Gate reader(); Gate writer(); }
  public interface Pool { void post(Runnable task); }
  public interface Retry { void with(Runnable task); }
  public static class Buffer { public void scribble(int x) {} public int peek() { return 0; } }
}`;

const USERS = {
  Turnstile: `private final Gate gate; private int count;
    public Turnstile(Gate gate) { this.gate = gate; }
    public void add() { gate.enter(); try { count++; } finally { gate.exit(); } }
    public void offer() { if (gate.attempt()) try { count++; } finally { gate.exit(); } }
    public int get() { gate.share(); try { return count; } finally { gate.unshare(); } }
    public void drop() { count--; }`,
  Leaky: `private final Gate gate;
    public Leaky(Gate gate) { this.gate = gate; }
    public void run(boolean early) { gate.enter(); if (early) return; gate.exit(); }
    public void careful(Runnable job) { gate.enter(); try { job.run(); } finally { if (gate.mine()) gate.exit(); } }`,
  Pair: `static class Spin { void in() {} void out() {} }
    private final Spin left = new Spin(), right = new Spin();
    public void one() { left.in(); right.in(); right.out(); left.out(); }
    public void two() { right.in(); left.in(); left.out(); right.out(); }`,
  Ledger: `private final Table table; private int sum;
    public Ledger(Table table) { this.table = table; }
    public void add() { table.writer().enter(); try { sum++; } finally { table.writer().exit(); } }
    public void clear() { table.writer().enter(); try { sum = 0; } finally { table.writer().exit(); } }
    public void bump() { table.reader().enter(); try { sum++; } finally { table.reader().exit(); } }`,
  Tally: `private int hits;
    public void count(Pool pool) { for (int i = 0; i < 4; i++) pool.post(() -> hits++); }`,
  Saver: `@GuardedBy("this") private int saves;
    public void save(Retry retry) { retry.with(() -> saves++); }
    public synchronized void saveLocked(Retry retry) { retry.with(() -> saves++); }`,
  Poster: `@GuardedBy("this") private int posts;
    public synchronized void post(Pool pool) { pool.post(() -> posts++); }`,
  Scribe: `private final Buffer buffer = new Buffer();
    public synchronized void one() { buffer.scribble(1); }
    public synchronized int look() { return buffer.peek(); }
    public void two() { buffer.scribble(2); }`,
  Names: `public static class Safe extends java.util.ArrayList<String> {}
    private final Safe names = new Safe();
    public synchronized void add(String name) { names.add(name); }
    public synchronized void clear() { names.clear(); }
    public void remove(String name) { names.remove(name); }`,
};

let classes: string;
beforeAll(() => {
  const users = Object.entries(USERS).map(([name, body]) => [
    `${name}.java`,
    `package app; import lib.Lib.*; public class ${name} { ${body} }`,
  ]);
  const annotation = "package app; @interface GuardedBy { String value(); }";
  classes = compile({ "Lib.java": LIBRARY, "GuardedBy.java": annotation, ...Object.fromEntries(users) });
  rmSync(join(classes, "lib"), { recursive: true });
});

async function found(name: string, models?: CustomModels) {
  const { findings, problems } = await check({ paths: [classes], models });
  expect(problems).toEqual([]);
  const own = findings.filter(({ location }) => location.class === `app.${name}`);
  return own.map(({ rule, location }) => `${rule} ${location.member}`);
}

const GATE = { type: "lib.Lib.Gate", acquire: ["enter"], try: ["attempt"], release: ["exit"] };
const locks = [
  { ...GATE, acquireRead: ["share"], releaseRead: ["unshare"], isHeld: ["mine"] },
  { type: "lib.Lib$Table", readSide: ["reader"], writeSide: ["writer"] },
];
const executors = [{ type: "lib.Lib.Pool", methods: ["post"] }];

test.each([
  ["Turnstile", { locks }, "unguarded-access Turnstile.drop()"],
  ["Leaky", { locks }, "unreleased-lock Leaky.run()"],
  ["Ledger", { locks }, "unguarded-access Ledger.bump()"],
  ["Tally", { executors }, "data-race Tally.count()"],
  ["Poster", { executors }, "guarded-by Poster.post()"],
  ["Scribe", { notThreadSafe: [{ type: "lib.Lib.Buffer", writes: ["scribble"] }] }, "unguarded-access Scribe.two()"],
])("the fault in %s is found only with a model", async (name, models, finding) => {
  expect(await found(name)).toEqual([]);
  expect(await found(name, models)).toEqual([finding]);
});

test("modelled locks in a cycle go by their fields", async () => {
  const models = { locks: [{ type: "app.Pair.Spin", acquire: ["in"], release: ["out"] }] };
  const { findings } = await check({ paths: [classes], models });
  expect(findings.find(({ rule }) => rule === "lock-order")?.message).toMatch(/holds '\S*left' and takes '\S*right'/);
});

test("a serial executor's tasks do not race with each other", async () => {
  expect(await found("Tally", { executors: [{ ...executors[0], serial: true }] })).toEqual([]);
});

test("a callback runner's callback holds the locks of its caller", async () => {
  const models = { callbackRunners: [{ type: "lib.Lib.Retry", methods: ["with"] }] };
  expect(await found("Saver", models)).toEqual(["guarded-by Saver.save()"]);
  const saves = async (given?: CustomModels) =>
    (await check({ paths: [classes], models: given })).findings.find(({ subject }) => subject === "app.Saver.saves");
  expect((await saves(models))?.related[0].message).toBe("writes saves holding 'this'");
  expect(await saves()).not.toEqual(await saves(models));
});

test("a thread-safe type needs no lock", async () => {
  expect(await found("Names")).toEqual(["unguarded-access Names.remove()"]);
  expect(await found("Names", { threadSafe: ["app.Names.Safe"] })).toEqual([]);
});

test("infer names a modelled lock as a guard", async () => {
  const { fields } = await infer({ paths: [classes], models: { locks } });
  expect(fields.find(({ name }) => name === "count")).toMatchObject({ protection: "guarded", guard: "gate" });
});

test("a model that misspells a type or a method gets a warning", async () => {
  const models = {
    threadSafe: ["app.Ledgar", "com.elsewhere.Thing", "other.Scribe"],
    executors: [{ type: "app.Tally", methods: ["cuont"] }],
  };
  expect((await check({ paths: [classes], models })).problems.map(({ message }) => message)).toEqual([
    'app.Ledgar is not in the program; did you mean "app.Ledger"?',
    'app.Tally has no method cuont(); did you mean "count"?',
    'other.Scribe is not in the program; did you mean "app.Scribe"?',
  ]);
});
