import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { focusFor, formatObservedGuards, infer, type ObservedGuards, readObservedGuards } from "../../src/index.js";
import { compile, scratch, writeFiles } from "../java.js";
import { searcher } from "./searcher.js";

const FIELDS = `import java.util.concurrent.locks.*;
public class Fields {
  @interface GuardedBy { String value(); }
  static class SpinLock { void lock() {} void unlock() {} }
  static class Leaky { final int leaked; Leaky() { last = this; leaked = 1; } }
  static Leaky last;
  static int okStatic, underInstance;
  static int[] okTable = {1};
  final Object okMonitor = new Object();
  final Lock okLock = new ReentrantLock();
  final ReadWriteLock okSides = new ReentrantReadWriteLock();
  final SpinLock okSpinLock = new SpinLock();
  Object swapped = new Object();
  int okSetOnce = 1, okThis, okBlock, okExplicit, okHelper, okRead;
  int racy, underSwapped, underHomeMade, asserted, underReadLock, ofOther, sometimes, reflected, referenced;
  @GuardedBy("this") int declared;
  volatile int signal;

  synchronized void all() { okThis++; racy++; underInstance++; signal++; asserted++; declared++; reflected++; help(); refer(); }
  private void help() { okHelper++; }
  private void refer() { referenced++; }
  synchronized Runnable escape() { return this::refer; }
  static synchronized void global() { okStatic++; }
  void block() { synchronized (okMonitor) { okBlock += okSetOnce; } }
  void explicit() { okLock.lock(); try { okExplicit++; } finally { okLock.unlock(); } }
  void write() { okSides.writeLock().lock(); try { okRead++; } finally { okSides.writeLock().unlock(); } }
  void read() { okSides.readLock().lock(); try { underReadLock += okRead; } finally { okSides.readLock().unlock(); } }
  void swap() { synchronized (swapped) { underSwapped++; swapped = new Object(); } }
  void spin() { okSpinLock.lock(); underHomeMade++; okSpinLock.unlock(); }
  void trusting() { assert Thread.holdsLock(this); asserted++; }
  @GuardedBy("this") void promised() { declared++; }
  synchronized void other(Fields other) { other.ofOther++; }
  void maybe(boolean locks) { if (locks) okLock.lock(); sometimes++; if (locks) okLock.unlock(); }
  Object reflect() throws Exception { return Fields.class.getDeclaredField("reflected").get(this); }
  void unlocked() { racy++; }

  public static void main(String[] args) {
    Fields fields = new Fields();
    new Thread(() -> { fields.all(); fields.block(); }).start();
    fields.block();
    fields.unlocked();
  }
}`;

const METER = `public class Meter {
  @interface GuardedBy { String value(); }
  private static final Object TOTALS = new Object();
  private static int total;
  private final Object a = new Object();
  private final java.util.concurrent.locks.Lock b = new java.util.concurrent.locks.ReentrantLock();
  private int level, own;
  @GuardedBy("a") private int declared;

  public void reset() { synchronized (a) { level = 0; declared = 0; } }
  public void set() { b.lock(); try { level = 1; declared = 1; } finally { b.unlock(); } }
  public static void count() { synchronized (TOTALS) { total++; } }

  public static void main(String[] args) {
    Meter meter = new Meter();
    Runnable work = () -> { meter.set(); count(); new Meter().own++; };
    new Thread(work).start();
    work.run();
  }
}`;

const classes = compile({ "Fields.java": FIELDS, "Meter.java": METER });
const { search } = searcher([classes]);

describe("focus", async () => {
  const focus = await focusFor({ classpath: [classes] });

  test("proves just the fields that cannot race", () => {
    const proved = focus.proved.filter((name) => name.startsWith("Fields") && !name.includes("$assertions"));
    expect(proved).toEqual([...new Set(FIELDS.match(/\bok[A-Z]\w+/g))].map((name) => `Fields.${name}`).sort());
  });

  test("flags the lines of findings", () => {
    const line = FIELDS.split("\n").findIndex((text) => text.includes("void unlocked")) + 1;
    expect(focus.flagged).toContainEqual({ class: "Fields", line });
  });

  test("hides no race, and no guarded field from a detector that needs it", async () => {
    const { observations, execution } = await search("Fields", { focus, budget: 10_000 });
    expect(observations.map(({ subject }) => subject)).toEqual(["Fields.racy"]);
    expect(execution.options.isProved).toBeDefined();
    const withViews = await search("Fields", { focus, detectors: ["views"], budget: 1 });
    expect(withViews.execution.options.isProved).toBeUndefined();
  });
});

describe("observed guards", async () => {
  const { guards, observations } = await search("Meter", { observesGuards: true, budget: 10_000 });
  const fieldsOf = async (observed?: ObservedGuards) => {
    const { fields } = await infer({ paths: [join(classes, "Meter.class")], observed });
    return Object.fromEntries(fields.map((field) => [field.name, field]));
  };
  const fileWith = (text: string) => writeFiles(scratch(), { "guards.json": text })[0];

  test("are those of shared fields, and no findings", () => {
    expect(observations).toEqual([]);
    expect(guards?.fields).toEqual([
      { field: "Meter.declared", accesses: 1, guards: [{ lock: "this.b", held: 1 }] },
      { field: "Meter.level", accesses: 1, guards: [{ lock: "this.b", held: 1 }] },
      { field: "Meter.total", accesses: 1, guards: [{ lock: "Meter.TOTALS", held: 1 }] },
    ]);
  });

  test("do not depend on the order of the schedules", async () => {
    const random = await search("Meter", { observesGuards: true, strategy: "pct", seed: 3, budget: 10_000 });
    expect(random.guards).toEqual(guards);
  });

  test("settle a tie, and yield to an annotation", async () => {
    expect(await fieldsOf()).toMatchObject({ level: { guard: "a" }, declared: { guard: "a" } });
    expect(await fieldsOf(readObservedGuards(fileWith(formatObservedGuards(guards!))))).toMatchObject({
      level: { guard: "b", evidence: "1 of 2 accesses; 1 of 1 at run time" },
      declared: { guard: "a", declared: true },
      total: { guard: "TOTALS", evidence: "1 of 1 accesses; 1 of 1 at run time" },
    });
  });

  const entry = (field: object) => JSON.stringify({ version: 1, fields: [field] });
  test.each([
    ["{", "it is not JSON"],
    ["null", "these are not observed guards"],
    ['{"version":2,"fields":[]}', "are of version 2"],
    [entry({ field: 1 }), "fields[0].field must be a name"],
    [entry({ field: "C.f", accesses: -1 }), "fields[0].accesses must be a whole number"],
    [entry({ field: "C.f", accesses: 1 }), "fields[0].guards must be a list"],
    [entry({ field: "C.f", accesses: 1, guards: [{ lock: "this", held: 2 }] }), "guards[0].held must be"],
  ])("%s is refused", (text, message) => {
    expect(() => readObservedGuards(fileWith(text))).toThrow(message);
  });
});
