import { beforeAll, describe, expect, test } from "vitest";
import { check, type Finding } from "../../src/index.js";
import { installedJdk } from "../classfile/installed-jdk.js";
import { compile } from "../java.js";
import { FIXTURES, SUPPORT } from "../rules/fixture.js";
import { analyse, classesIn, folderOf, LOCK_RULES } from "./programs.js";

const LIBRARY = {
  "lib/GuardedBy.java": `package lib; public @interface GuardedBy { String value(); }`,
  "lib/Latch.java": `package lib;
    public class Latch implements AutoCloseable {
      private final java.util.concurrent.locks.Lock inner = new java.util.concurrent.locks.ReentrantLock();
      public Latch acquire() { inner.lock(); return this; }
      public void close() { inner.unlock(); }
    }`,
  "lib/Base.java": `package lib;
    public class Base {
      protected final Object lock = new Object();
      @GuardedBy("lock") protected int total;
      public void careless() { total++; }
      protected void locked(Runnable action) { synchronized (lock) { action.run(); } }
    }`,
};

/** In each class, the fields named `safe` are always under their lock, and those named `racy` are not. */
const APPLICATION = {
  "app/Wrapped.java": `package app;
    public class Wrapped {
      private final lib.Latch latch = new lib.Latch();
      @lib.GuardedBy("latch") private int safe;
      private int racy;
      public void add() { try (lib.Latch held = latch.acquire()) { safe++; racy++; } }
      public void remove() { try (lib.Latch held = latch.acquire()) { safe--; racy--; } }
      public void forgotten() { racy++; }
    }`,
  "app/Heir.java": `package app;
    public class Heir extends lib.Base {
      @lib.GuardedBy("lock") private int safe;
      public void add() { synchronized (lock) { safe++; total++; } }
    }`,
  "app/Lender.java": `package app;
    public class Lender extends lib.Base {
      private int safe;
      private int racy;
      public void add() { locked(() -> { safe++; racy++; }); }
      public void remove() { synchronized (lock) { safe--; racy--; } }
      public void forgotten() { racy++; }
    }`,
};

describe("a dependency", () => {
  let classes: Record<string, Buffer>;
  let paths: string[];

  beforeAll(() => {
    classes = classesIn(compile({ ...LIBRARY, ...APPLICATION }));
    paths = [folderOf(classes, (name) => name.startsWith("app/"))];
  });

  const without = (...missing: string[]) =>
    analyse({ paths, classpath: [folderOf(classes, (name) => name.startsWith("lib/") && !missing.includes(name))] });

  test("on the class path is understood, and not reported on", async () => {
    const { racing, inferred, problems } = await without();
    expect(problems).toEqual([]);
    expect(racing).toEqual(["app.Lender.racy", "app.Wrapped.racy"]);
    expect(inferred.fields.filter(({ name }) => name === "safe")).toMatchObject([
      { class: "app.Heir", guard: "lock", accesses: 1, held: 1 },
      { class: "app.Lender", guard: "lock", accesses: 2, held: 2 },
      { class: "app.Wrapped", guard: "latch", accesses: 2, held: 2 },
    ]);
  });

  test("among the inputs is reported on", async () => {
    expect((await analyse({ paths: [folderOf(classes)] })).racing).toContain("lib.Base.total");
  });

  test.each(["lib/Base", "lib/Latch", "lib/GuardedBy", "lib/Base lib/Latch lib/GuardedBy"])(
    "that is missing adds no finding: %s",
    async (missing) => {
      const { racing, problems } = await without(...missing.split(" "));
      expect(problems).toEqual([]);
      expect(racing.filter((subject) => !subject.endsWith(".racy"))).toEqual([]);
    },
  );
});

test("the fixtures have the same races with a JDK's own classes as with the platform data", async () => {
  const sources = FIXTURES.filter(({ since }) => since <= 17).map(({ path }) => path);
  const options = { paths: [compile([...SUPPORT, ...sources], ["--release", "17", "-g"])], preset: "strict" } as const;
  const { findings, problems } = await check({ ...options, jdk: installedJdk() });
  expect(problems).toEqual([]);
  const races = (all: readonly Finding[]) => all.filter(({ rule }) => LOCK_RULES.includes(rule));
  expect(races(findings)).not.toEqual([]);
  expect(races(findings)).toEqual(races((await check(options)).findings));
});
