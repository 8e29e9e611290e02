import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { check, type Scope } from "../../src/index.js";
import { compile, scratch, writeFiles } from "../java.js";

const RUN = "void go(Runnable job) { new Thread(job).run(); }";
let [folder, withSources, withoutSources] = ["", "", ""];

beforeAll(() => {
  folder = join(scratch(), "my repo");
  const files = writeFiles(folder, {
    "core/com/acme/Core.java": `package com.acme; public class Core { ${RUN} class Inner { ${RUN} }
      protected int size;
      public synchronized void add() { size++; }
      public synchronized void clear() { size = 0; }
      public synchronized int size() { return size; }
      public void drop() { size--; } }`,
    "core/com/acme/CoreTest.java": `package com.acme; class CoreTest { ${RUN} }`,
    "gen src/com/acme/gen/Stub.java": `package com.acme.gen; public class Stub extends com.acme.Core { ${RUN}
      public void grow() { size++; } }`,
  });
  writeFiles(folder, { ".git/HEAD": "" });
  withSources = compile(files, ["-g"], join(folder, "out"));
  withoutSources = compile(files);
});

async function reported(scope: Scope, path = withSources) {
  const { findings } = await check({ paths: [path], scope: { folder, ...scope } });
  return findings
    .filter(({ rule }) => rule === "thread-run")
    .map(({ location }) => location.class.replace(/.*\./, ""))
    .sort();
}

test.each([
  [{ exclude: ["gen src"] }, "Core Core$Inner CoreTest"],
  [{ exclude: ["**/gen/**", "*Test.java"] }, "Core Core$Inner"],
  [{ exclude: [".\\core\\com\\"] }, "Stub"],
  [{ exclude: ["com/acme"] }, "Core Core$Inner CoreTest Stub"],
  [{ include: ["core/**"], exclude: ["Core.java"] }, "CoreTest"],
  [{ excludeClasses: ["com.acme.gen"] }, "Core Core$Inner CoreTest"],
  [{ excludeClasses: ["com.acme.Core"] }, "CoreTest Stub"],
  [{ excludeClasses: ["com.acme.Core.Inner", "*Test"] }, "Core Stub"],
  [{ includeClasses: ["com.**.Stub", "com.acme.Core$Inner"] }, "Core$Inner Stub"],
])("%j leaves %s", async (scope, classes) => {
  expect((await reported(scope)).join(" ")).toBe(classes);
});

test("a class without a source goes by its package's path", async () => {
  expect(await reported({ include: ["com/acme/gen"] }, withoutSources)).toEqual(["Stub"]);
});

test("a config in another folder still matches by the path in the repository", async () => {
  expect(await reported({ folder: join(folder, "ci"), exclude: ["**/gen/**", "../core/**/*Test.java"] })).toEqual([
    "Core",
    "Core$Inner",
  ]);
});

test("a finding stays for those of its faults that are not excluded", async () => {
  const where = async (excludeClasses: string[]) => {
    const { findings } = await check({ paths: [withSources], scope: { excludeClasses } });
    return findings.filter(({ rule }) => rule === "unguarded-access").map(({ location }) => location.member);
  };
  expect(await where(["Core"])).toEqual(["Stub.grow()"]);
  expect(await where(["Stub"])).toEqual(["Core.drop()"]);
  expect(await where(["Core", "Stub"])).toEqual([]);
});

test("to leave out everything is an error", async () => {
  const { problems } = await check({ paths: [withSources], scope: { folder, include: ["src/**"] } });
  expect(problems).toMatchObject([{ severity: "error", message: expect.stringContaining("leave no class") }]);
});
