import { beforeAll, describe, expect, test } from "vitest";
import { check, infer, type InferResult } from "../../src/index.js";
import { compile } from "../java.js";

const SOURCES = {
  "GuardedBy.java": "@interface GuardedBy { String value(); }",
  // The two examples of Flanagan and Freund's paper, with a fork so that the objects are shared.
  "Ref.java": `class Ref {
    int y;
    Ref(int y) { this.y = y; }
    boolean lessThan(Ref o) { return this.y < o.y; }
    void set(int value) { y = value; }
    }
    class RefMain {
      public static void main(String[] args) {
        Object lock = new Object();
        Ref r1 = new Ref(1), r2 = new Ref(2);
        new Thread(() -> { synchronized (lock) { r1.set(3); r2.set(4); } }).start();
        synchronized (lock) { r1.lessThan(r2); }
      }
    }`,
  "C.java": `public class C {
    final Object y = new Object();
    int c;
    @GuardedBy("y") public void f1() { c = 1; }
    @GuardedBy("y") public void f2() { c = 2; }
    @GuardedBy("this") public void f3() { c = 3; }
    }`,
  "Chain.java": `public class Chain {
    private static final class Node {
      int value;
      Node next;
      int sum() { return value + (next == null ? 0 : next.sum()); }
    }
    private Node head;
    public synchronized void push(int value) { Node n = new Node(); n.value = value; n.next = head; head = n; }
    public synchronized void bumpAll() { for (Node n = head; n != null; n = n.next) n.value++; }
    public synchronized int sum() { return head == null ? 0 : head.sum(); }
    }`,
  "Tally.java": `public class Tally {
    private int total;
    public void add() { total++; }
    public int total() { return total; }
    }`,
  "Ports.java": `public class Ports {
    private final Object in = new Object(), out = new Object();
    private final Tally received = new Tally(), sent = new Tally();
    public void receive() { synchronized (in) { received.add(); } }
    public int received() { synchronized (in) { return received.total(); } }
    public void send() { synchronized (out) { sent.add(); } }
    public int sent() { synchronized (out) { return sent.total(); } }
    }`,
  "Deep.java": `public class Deep {
    static final class Slot { int used; }
    static final class Row { final Slot slot = new Slot(); void use() { slot.used++; } }
    private final Row[] rows = {new Row()};
    public synchronized void use(int i) { rows[i].use(); }
    public synchronized int used(int i) { return rows[i].slot.used; }
    }`,
  "Kinds.java": `import java.util.*;
    public class Kinds {
      private static int instances;
      private final List<String> names = new ArrayList<>();
      private final String id = "k";
      private int limit;
      private int count;
      private long stamp;
      private volatile boolean open;
      private volatile int epoch;
      private int loose;
      public Kinds() { limit = 3; synchronized (Kinds.class) { instances++; } }
      public static synchronized int instances() { return instances; }
      public synchronized void add(String name) { names.add(name); bump(); }
      public synchronized int count() { return count + limit; }
      public synchronized void reset() { count = 0; }
      public int peek() { return count; }
      private void bump() { count++; }
      public synchronized void touch(long now) { stamp = now; }
      public long stamp() { return stamp; }
      public void open() { open = true; }
      public synchronized void next() { epoch++; }
      public void loosen() { loose++; }
      class View { int size() { synchronized (Kinds.this) { return names.size() + shown++; } } private int shown; }
      public int size() { return new View().size(); }
    }`,
  "Paths.java": `import java.util.concurrent.locks.*;
    public class Paths {
      static class Inner { final ReadWriteLock lock = new ReentrantReadWriteLock(); }
      static class Base { protected final Inner inner = new Inner(); }
      public static class Derived extends Base {
        private int value;
        public void set(int v) { inner.lock.writeLock().lock(); try { store(v); } finally { inner.lock.writeLock().unlock(); } }
        public int get() { inner.lock.readLock().lock(); try { return value; } finally { inner.lock.readLock().unlock(); } }
        private void store(int v) { value = v; }
      }
    }`,
  "Solo.java": `class Solo {
    private static int steps;
    static class Worker extends Thread { private int done; @Override public void run() { while (done < 9) done++; } }
    public static void main(String[] args) { steps++; new Worker().start(); steps++; }
    }`,
  "Scattered.java": `public class Scattered {
    private int n;
    public synchronized void a() { n++; }
    public void b() { n++; }
    public void c() { n--; }
    public void d() { n += 2; }
    public void e() { n -= 2; }
    }`,
  "Torn.java": `public class Torn {
    private final Object a = new Object(), b = new Object();
    @GuardedBy("a") private int x;
    @GuardedBy("a") private int innocent;
    @GuardedBy("b") void outer() { middle(); }
    private void middle() { x++; }
    @GuardedBy("a") void fine() { innocent++; x++; }
    }`,
  "Heir.java": `public class Heir {
    final Object lock = new Object();
    @GuardedBy("this") protected void step() {}
    public static class Child extends Heir { @GuardedBy("lock") @Override protected void step() {} }
    public static class Job extends Thread { @GuardedBy("this") @Override public void run() {} }
    }`,
};

let classes: string;
let result: InferResult;
beforeAll(async () => {
  classes = compile(SOURCES);
  result = await infer({ paths: [classes] });
});

const field = (type: string, name: string, from = result) =>
  from.fields.find((each) => each.class === type && each.name === name);
const requires = (type: string, name: string) =>
  result.methods.find((each) => each.class === type && each.name === name)?.requires;

describe("the paper's examples", () => {
  test("Ref is guarded by a ghost parameter that stands for the local lock, and lessThan requires it", () => {
    expect(field("Ref", "y")).toMatchObject({ protection: "guarded", guard: "lock", annotatable: false });
    expect(field("Ref", "y")?.ghost).toEqual(
      expect.arrayContaining([
        { lock: "lock", of: "r1 in RefMain.main()" },
        { lock: "lock", of: "r2 in RefMain.main()" },
      ]),
    );
    expect(requires("Ref", "lessThan")).toEqual(["lock"]);
  });

  test("C's field gets the lock of two methods, and the third is blamed", async () => {
    expect(field("C", "c")).toMatchObject({ protection: "guarded", guard: "y", evidence: "2 of 3 accesses" });
    const { findings } = await check({ paths: [classes] });
    expect(findings.filter(({ subject }) => subject.startsWith("C."))).toMatchObject([
      { rule: "unguarded-access", location: { line: 6 }, label: "writes c holding 'this'" },
    ]);
  });
});

describe("ghost parameters", () => {
  test("nodes are guarded by their container's lock, which their methods require", () => {
    expect(field("Chain$Node", "value")).toMatchObject({
      protection: "guarded",
      guard: "Chain.this",
      ghost: [{ lock: "Chain.this", of: "Chain.head" }],
    });
    expect(field("Chain$Node", "next")).toMatchObject({ protection: "read-shared" });
    expect(requires("Chain$Node", "sum")).toEqual(["Chain.this"]);
    expect(requires("Chain", "sum")).toEqual([]);
  });

  test("two instances of one class can have different locks", () => {
    expect(field("Tally", "total")).toMatchObject({
      protection: "guarded",
      guard: "<owner>",
      evidence: "4 of 4 accesses",
    });
    expect(field("Tally", "total")?.ghost).toEqual(
      expect.arrayContaining([
        { lock: "Ports.this.in", of: "Ports.received" },
        { lock: "Ports.this.out", of: "Ports.sent" },
      ]),
    );
    expect(field("Ports", "sent")).toMatchObject({ protection: "guarded", guard: "out" });
  });

  test("a ghost is passed down through an array and a class in between", () => {
    expect(field("Deep$Slot", "used")).toMatchObject({ guard: "Deep.this", ghost: [{ of: "Deep.rows" }] });
    expect(requires("Deep$Row", "use")).toEqual(["Deep.this"]);
  });
});

describe("protection", () => {
  test.each([
    ["Kinds", "instances", { protection: "guarded", guard: "Kinds.class", annotatable: true }],
    ["Kinds", "names", { protection: "guarded", guard: "this", annotatable: true }],
    ["Kinds", "id", { protection: "read-shared", evidence: "final" }],
    ["Kinds", "limit", { protection: "read-shared" }],
    ["Kinds", "count", { protection: "guarded", guard: "this", evidence: "3 of 4 accesses", annotatable: false }],
    [
      "Kinds",
      "stamp",
      { protection: "write-protected", guard: "this", evidence: "1 of 1 writes; 1 unlocked read", annotatable: false },
    ],
    ["Kinds", "open", { protection: "volatile" }],
    ["Kinds", "epoch", { protection: "volatile", guard: "this", annotatable: false }],
    ["Kinds", "loose", { protection: "unguarded" }],
    ["Kinds$View", "shown", { protection: "guarded", guard: "Kinds.this" }],
    ["Paths$Derived", "value", { protection: "guarded", guard: "inner.lock", annotatable: true }],
    ["Solo", "steps", { protection: "thread-local", evidence: "only the main thread uses it" }],
    ["Solo$Worker", "done", { protection: "thread-local", evidence: "only its own thread uses it" }],
    ["Scattered", "n", { protection: "unguarded", evidence: "the likeliest lock, 'this', is held at 1 of 5 accesses" }],
    ["Torn", "innocent", { protection: "guarded", guard: "a", declared: true, annotatable: false }],
  ])("of %s.%s", (type, name, expected) => {
    expect(field(type, name)).toMatchObject(expected);
  });

  test("a helper requires what it needs and its callers hold", () => {
    expect(requires("Kinds", "bump")).toEqual(["this"]);
    expect(requires("Kinds", "peek")).toEqual([]);
    expect(result.methods.find(({ name }) => name === "store")).toMatchObject({
      requires: ["inner.lock"],
      annotatable: true,
    });
  });

  test("with no good guard, the field is reported, and only under strict", async () => {
    const about = async (preset: "recommended" | "strict") =>
      (await check({ paths: [classes], preset })).findings
        .filter(({ subject }) => subject === "Scattered.n")
        .map(({ rule }) => rule);
    expect(await about("strict")).toEqual(["data-race"]);
    expect(await about("recommended")).toEqual([]);
  });

  test("what the compiler made is left out", () => {
    expect([...result.fields, ...result.methods].filter(({ name }) => name.includes("$"))).toEqual([]);
  });
});

describe("annotations", () => {
  test("that contradict each other are explained by those that take part, and by no other", () => {
    expect(result.contradictions.map(({ message }) => message).sort()).toEqual([
      "These cannot all be right: Heir.Job.run() requires 'this'; a new thread runs Heir.Job.run(), and holds no lock.",
      "These cannot all be right: Heir.step() requires only 'this'; Heir.Child.step() requires 'lock'; Heir.Child.step() overrides Heir.step(), whose callers need not hold that.",
      "These cannot all be right: Torn.outer() requires only 'b'; Torn.x is guarded by 'a'; Torn.middle() uses Torn.x without taking the lock; Torn.outer() calls Torn.middle() without taking the lock.",
    ]);
  });

  test("that contradict each other are one guarded-by finding each", async () => {
    const { findings } = await check({ paths: [classes] });
    expect(
      findings
        .filter(({ rule }) => rule === "guarded-by")
        .map(({ subject }) => subject)
        .sort(),
    ).toEqual(["Heir$Child.step", "Heir$Job.run", "Torn.x"]);
  });

  test("can be ignored", async () => {
    const bare = await infer({ paths: [classes], ignoreAnnotations: true });
    expect(field("C", "c", bare)).toMatchObject({ protection: "unguarded" });
    expect(field("Torn", "x", bare)).toMatchObject({ declared: false, annotatable: false });
    expect(bare.contradictions).toEqual([]);
  });
});

test("the result is the same on every run", async () => {
  expect(await infer({ paths: [classes], jobs: 1 })).toEqual(result);
});
