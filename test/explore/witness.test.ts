import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { exploreOn } from "../../src/explore/explore.js";
import { replayProgram } from "../../src/explore/replay.js";
import { elide } from "../../src/explore/trace/elision.js";
import { formatWitness, holdsOtherThanWitness, readWitness } from "../../src/explore/witness/file.js";
import { trustedClasspath } from "../../src/explore/witness/trust.js";
import { cells } from "../../src/report/excerpt.js";
import { formatExplorationSarif } from "../../src/report/exploration/sarif.js";
import { formatExplorationText } from "../../src/report/exploration/text.js";
import { formatExplorationHtml } from "../../src/report/html/exploration.js";
import { traceColumns } from "../../src/report/trace-columns.js";
import { compile, scratch, writeFiles } from "../java.js";
import { validRun } from "../report/sarif-schema.js";
import { machine } from "../vm/machine.js";

const twice = (name: string, members: string, check: string) => ({
  [`${name}.java`]: `import java.util.*;
    public class ${name} {
      ${members}
      public static void main(String[] args) throws Exception {
        System.out.println("<b>\\033[2J");
        Thread other = new Thread(() -> work(), "other");
        other.start();
        work();
        other.join();
        ${check}
      }
    }`,
});
const counter = (name: string, work: string) => twice(name, `static int n, calls; ${work}`, "assert n == 2 : n;");
const RACY = "static void work() { n++; }";

const annotations = (pack: string, ...names: string[]) =>
  Object.fromEntries(
    names.map((name) => [
      `${pack.replaceAll(".", "/")}/${name}.java`,
      `package ${pack}; public @interface ${name} { Class<?> expected() default Object.class; }`,
    ]),
  );

const SOURCES = {
  ...counter("Shifted", RACY),
  ...counter("Locked", RACY),
  ...twice("Quiet", "static int n; static void work() { n = 1; }", ""),
  ...twice(
    "Polls",
    `static final Queue<String> jobs = new java.util.concurrent.ConcurrentLinkedQueue<>(List.of("a"));
     static void work() { if (!jobs.isEmpty()) jobs.poll().length(); }`,
    "",
  ),
  "Early.java": `public class Early { static volatile int x;
    public static void main(String[] args) { new Thread(() -> { assert x == 1; }).start(); x = 1; } }`,
  "Missed.java": `public class Missed { static final Object lock = new Object();
    public static void main(String[] args) throws Exception {
      new Thread(() -> { synchronized (lock) { lock.notify(); } }, "other").start();
      synchronized (lock) { lock.wait(); } } }`,
  ...annotations("org.junit", "Test", "Before", "After", "BeforeClass", "AfterClass", "Rule"),
  ...annotations("org.junit.jupiter.api", "Test", "BeforeEach", "AfterEach", "BeforeAll", "AfterAll", "Nested"),
  "org/junit/AssumptionViolatedException.java":
    "package org.junit; public class AssumptionViolatedException extends RuntimeException {}",
  "junit/framework/TestCase.java": "package junit.framework; public class TestCase { protected void setUp() {} }",
  "Four.java": `import org.junit.*;
    class Log { static void add(String word) { System.out.print(word + " "); } }
    abstract class Base {
      @BeforeClass public static void first() { Log.add("first"); }
      @Before public void base() { Log.add("hidden"); }
      @After public void baseAfter() { Log.add("baseAfter"); }
      @AfterClass public static void last() { Log.add("last"); } }
    public class Four extends Base {
      public void base() { Log.add("base"); }
      @Before public void a() { Log.add("a"); }
      @Before public void b() { Log.add("b"); }
      @After public void after() { Log.add("after"); }
      @Test public void fails() { throw new IllegalStateException(); }
      @Test(expected = RuntimeException.class) public void expects() { throw new IllegalStateException(); }
      @Test(expected = RuntimeException.class) public void misses() {}
      @Test public void assumes() { throw new AssumptionViolatedException(); }
      @Test public void leaves() { new Thread(java.util.concurrent.locks.LockSupport::park).start(); }
      public void plain() {} }
    class Ruled { @Rule public Object rule; @Test public void test() {} }
    class Three extends junit.framework.TestCase {
      protected void setUp() { Log.add("setUp"); }
      protected void tearDown() { Log.add("tearDown"); }
      public void testIt() { assert false; } }`,
  "Five.java": `import org.junit.jupiter.api.*;
    @Test @interface Composed {}
    interface Mixed { @BeforeEach default void mixed() { Log.add("mixed"); } @BeforeEach default void gone() { Log.add("gone"); } }
    class Five implements Mixed {
      Five() { Log.add("new"); }
      public void gone() {}
      @BeforeAll static void first() { Log.add("first"); }
      @BeforeEach void outer() { Log.add("outer"); }
      @AfterEach void outerAfter() { Log.add("outerAfter"); }
      @Test void takes(int value) {}
      @Nested class Inner {
        @BeforeAll void once() { Log.add("once"); }
        @AfterEach void innerAfter() { Log.add("innerAfter"); throw new Error("second"); }
        @Composed void fails() { throw new Error("first"); } } }`,
};

function idleMachine(classpath: string[]) {
  const { vm, reset } = machine(classpath);
  const fair = vm.dispatcher.scheduler;
  return () => {
    reset();
    vm.probe.listen([]);
    vm.dispatcher.use(fair);
    return vm;
  };
}

let classes: string, idle: ReturnType<typeof idleMachine>, lost: Awaited<ReturnType<typeof exploreOn>>;
const sources = scratch();
const explore = (main: string, options = {}) =>
  exploreOn(idle(), { main, jobs: 1, budget: 100_000, sourcepath: [sources], ...options });
const texts = ({ trace }) => trace.steps.map(({ thread, text }) => `${trace.threads[thread]} ${text}`);

beforeAll(async () => {
  writeFiles(sources, SOURCES);
  classes = compile(SOURCES);
  idle = idleMachine([classes]);
  lost = await explore("Shifted");
});

describe("a trace", () => {
  it("has the shared accesses with their values, the preemption and the output", () => {
    expect(texts(lost)).toEqual([
      "main starts other",
      "main reads n = 0",
      "main is preempted before it writes n",
      "other reads n = 0",
      "other writes n = 1",
      "other ends",
      "main writes n = 1",
      "main joins other",
      "main reads n = 1",
      "main reads n = 1",
      "main throws AssertionError",
    ]);
    expect(lost.trace).toMatchObject({ preemptions: 1, output: "<b>\x1b[2J\n" });
    expect(lost.trace.steps[0].location).toMatchObject({ line: 7, snippet: "        other.start();" });
  });

  it("folds the JDK into the call, and has the message that the exception computes", async () => {
    const result = await explore("Polls");
    expect(texts(result).join("\n")).toMatch(/jobs.poll\(\) returns "a"[^]*poll\(\) returns null/);
    expect(result.failure.message).toContain('Cannot invoke "String.length()"');
  });

  it("says whom a notification wakes, and who is stuck", async () => {
    expect(texts(await explore("Missed"))).toEqual(
      expect.arrayContaining(["other notify() on lock wakes nobody", "main is stuck: waits for a notify on lock"]),
    );
  });

  it("can put the first thread before its starter's very next access", async () => {
    expect(texts(await explore("Early"))).toContain("main is preempted before it writes x");
  });

  it("ends at a finding, with both sides marked", async () => {
    const result = await explore("Quiet");
    const marked = result.trace.steps.filter(({ isFlagged }) => isFlagged);
    expect(marked.map(({ thread, text }) => [thread, text])).toEqual([0, 1].map((thread) => [thread, "writes n = 1"]));
    expect(result.trace.steps.at(-1)).toBe(marked[1]);
    expect(replayProgram(idle(), result.witness, [sources])).toMatchObject({
      findings: result.findings,
      trace: result.trace,
      replay: { verdict: "same" },
    });
  });

  it("counts what it leaves out of a long stretch, and keeps what is decisive", () => {
    const steps = Array.from(
      { length: 1000 },
      (_, at) => ({ thread: 0, kind: at === 500 ? "stale-read" : "read" }) as const,
    );
    expect(elide(steps).filter((item) => typeof item === "number" || item.kind !== "read")).toEqual([
      493,
      steps[500],
      488,
    ]);
  });

  it.each([1, 2, 3, 7, 40])("fits any width with %i threads", (count) => {
    const threads = Array.from({ length: count }, (_, index) => `线程-${index}`);
    const steps = threads.map((_, thread) => ({
      ...lost.trace.steps[1],
      thread,
      text: `reads ${"宽x".repeat(70)} = 0`,
    }));
    for (const width of [30, 55, 80, 200])
      expect(Math.max(...traceColumns({ threads, steps }, { width }).map(cells))).toBeLessThanOrEqual(width);
  });

  it("keeps the program's text as text", () => {
    expect(formatExplorationText(lost)).toContain("| <b>\\u001b[2J\n");
    expect(formatExplorationHtml(lost)).toContain("&lt;b&gt;\\u001b[2J");
  });

  it("is a thread flow for each thread in SARIF", () => {
    const [{ ruleId, codeFlows }] = validRun(formatExplorationSarif(lost)).results;
    expect(ruleId).toBe("uncaught-exception");
    expect(
      codeFlows[0].threadFlows.map(({ id, locations }) => [id, locations.map((step) => step.executionOrder)]),
    ).toEqual([
      ["main", [1, 2, 3, 7, 8, 9, 10, 11]],
      ["other", [4, 5, 6]],
    ]);
  });
});

it("gives what it has when it is interrupted", async () => {
  const result = await explore("Quiet", { strategy: "pct", signal: AbortSignal.abort() });
  expect(formatExplorationText(result)).toMatch(/data-race[^]*partial: it was interrupted/);
});

describe("a replay", () => {
  it("is the same 100 times out of 100", () => {
    for (let round = 0; round < 100; round++) {
      const { failure, trace, replay } = replayProgram(idle(), lost.witness, [sources]);
      expect([failure, trace, replay.verdict, replay.departure]).toEqual([lost.failure, lost.trace, "same", undefined]);
    }
  });

  it("follows changed code by its anchors, and says where it cannot", async () => {
    const locked = await explore("Locked");
    const changed = idleMachine([
      compile({
        ...counter("Shifted", "static void work() { for (int i = 0; i < 3; i++) calls++; n++; }"),
        ...counter("Locked", "static synchronized void work() { n++; }"),
      }),
    ]);
    const still = replayProgram(changed(), lost.witness);
    expect(still.replay).toEqual({ shows: lost.witness.shows, verdict: "same", changes: { classes: ["Shifted"] } });
    const fixed = replayProgram(changed(), { ...locked.witness, jdk: "16" });
    expect(fixed).toMatchObject({ findings: [], replay: { verdict: "passes", changes: { jdk: { was: "16" } } } });
    expect(formatExplorationText(fixed)).toContain('only 1 of its 3 turns: "other" has to wait');
  });

  it("survives a schedule that makes no sense", () => {
    const segments = [{ thread: 99 }, { thread: 1, wakes: "spurious" as const }, { thread: 0, steps: 0, choices: [7] }];
    const schedule = { preemptions: 0, initialised: ["../x", "[", "Shifted"], segments };
    expect(replayProgram(idle(), { ...lost.witness, schedule }).replay).toMatchObject({
      verdict: "passes",
      departure: { after: 0 },
    });
  });
});

describe("a witness's file", () => {
  const file = join(scratch(), "w.json");
  const read = (content: string | Buffer) => (writeFileSync(file, content), readWitness(file));
  const edited = (change: object) => JSON.stringify({ ...JSON.parse(formatWitness(lost.witness, file)), ...change });

  it("moves with its checkout", () => {
    const [before, after] = [scratch(), scratch()];
    writeFiles(before, {
      "a/w.json": formatWitness({ ...lost.witness, classpath: [join(before, "out")] }, join(before, "a/w.json")),
    });
    cpSync(before, after, { recursive: true });
    expect(readWitness(join(after, "a/w.json")).classpath).toEqual([join(after, "out")]);
  });

  it("is read with a byte order mark, and in UTF-16", () => {
    const text = `\ufeff${formatWitness(lost.witness, file)}`;
    for (const bytes of [Buffer.from(text), Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()])
      expect(read(bytes)).toEqual(lost.witness);
  });

  it("is refused with the reason", () => {
    const turn = (segment: object) => edited({ schedule: { ...lost.witness.schedule, segments: [segment] } });
    for (const [content, reason] of [
      ["", "it is empty"],
      ["[]", "it is no witness"],
      [edited({}).slice(0, 90), "cut short"],
      [edited({ version: 2 }), "version 2, and this Interlint reads 1"],
      [edited({ program: undefined }), "program is missing"],
      [edited({ classpath: ["a\0"] }), "classpath[0] must be a path"],
      [turn({ thread: 0, delay: 0.5 }), "schedule.segments[0].delay must be a whole number"],
      [turn({ thread: 0, choices: [-1] }), "choices[0] must be a whole number from 0 up"],
    ])
      expect(() => read(content)).toThrow(reason);
  });

  it("may replace only a witness or nothing", () => {
    const holdsOther = (content: string) => (writeFileSync(file, content), holdsOtherThanWitness(file));
    expect(["", edited({}), edited({}).slice(0, 90), "{}", "notes"].map(holdsOther)).toEqual([
      false,
      false,
      false,
      true,
      true,
    ]);
  });

  it("opens no folder outside the project in silence", () => {
    const [secrets, planted] = [scratch(), scratch()];
    mkdirSync(join(planted, "downloads"));
    cpSync(join(classes, "Shifted.class"), join(planted, "downloads/Shifted.class"));
    const witness = {
      ...lost.witness,
      classes: { ...lost.witness.classes, "downloads.Shifted": "" },
      classpath: [classes, secrets, planted, homedir()],
    };
    const warnings: string[] = [];
    expect(trustedClasspath(witness, (message) => warnings.push(message))).toEqual([classes]);
    expect(warnings).toEqual([expect.stringContaining(classes), expect.stringContaining(secrets)]);
  });
});

describe("a JUnit test", () => {
  it.each([
    ["Four#fails", "java.lang.IllegalStateException", "first base b a after baseAfter last "],
    [
      "Four#misses",
      "java.lang.AssertionError: Expected exception: java.lang.RuntimeException",
      "first base b a after baseAfter last ",
    ],
    ["Five$Inner#fails", "java.lang.Error: first", "first new once mixed outer innerAfter outerAfter "],
    ["Three#testIt", "java.lang.AssertionError", "setUp tearDown "],
  ])("%s fails after its whole life cycle", async (name, message, output) => {
    expect(await explore(name)).toMatchObject({ failure: { message }, trace: { output } });
  });

  it.each([
    ["Four#expects", []],
    ["Four#leaves", []],
    ["Four#assumes", [{ message: expect.stringContaining("assumption") }]],
  ])("%s passes", async (name, problems) => {
    const result = await explore(name);
    expect([result.failure, result.coverage.isComplete, result.problems]).toMatchObject([undefined, true, problems]);
  });

  it.each([
    ["Four#fail", "did you mean fails?"],
    ["Four#plain", "it has no @Test"],
    ["Four#", "named as Class#method"],
    ["Ruled#test", "Ruled.rule has @Rule, and JUnit's rules are not supported"],
    ["Five#takes", "takes() takes arguments"],
  ])("%s is refused", async (name, reason) => {
    await expect(explore(name)).rejects.toThrow(reason);
  });
});
