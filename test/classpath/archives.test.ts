import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { classesIn } from "../../src/classpath/class-entries.js";
import { ClassPath } from "../../src/classpath/class-path.js";
import { Problems } from "../../src/classpath/problem.js";
import { classBytes } from "../classfile/class-bytes.js";
import { damaged } from "../classfile/damage.js";
import { compile, jdkTool } from "../java.js";
import { folderOf, load, loadFiles } from "./load.js";
import { zipBytes } from "./zip-bytes.js";

const A = classBytes("p/A");
const B = classBytes("p/B");
const BOTH = { "p/A.class": A, "p/B.class": B };
const SCRIPT = Buffer.from('#!/bin/sh\nexec java -jar "$0"\n');
const B_JAR = zipBytes({ "p/B.class": B });
// Spring Boot stores its libraries without compression.
const BOOT_JAR = zipBytes({ "BOOT-INF/classes/p/A.class": A, "BOOT-INF/lib/b.jar": { data: B_JAR, method: 0 } });

const FRAMINGS = {
  deflated: Buffer.from(zipSync({ p: { "A.class": A, "B.class": B } })),
  stored: Buffer.from(zipSync(BOTH, { level: 0 })),
  zip64: zipBytes(BOTH, { zip64: true }),
  "behind a launch script": Buffer.concat([SCRIPT, zipBytes(BOTH)]),
  "zip64 behind a launch script": Buffer.concat([SCRIPT, zipBytes(BOTH, { zip64: true })]),
  "followed by padding": Buffer.concat([zipBytes(BOTH), Buffer.alloc(100)]),
  "with an end record's signature in its comment": zipBytes(BOTH, { comment: `PK\x05\x06${"x".repeat(40)}` }),
  "with backslashes": zipBytes({ "p\\A.class": A, "p\\B.class": B }),
  "made on macOS": zipBytes({ ...BOTH, "__MACOSX/p/._A.class": SCRIPT, "__MACOSX/._x.jar": SCRIPT }),
};

describe("jars", () => {
  test.each(Object.keys(FRAMINGS))("reads a jar %s", async (framing) => {
    expect(await loadFiles({ "x.jar": FRAMINGS[framing] })).toMatchObject({
      origins: ["x.jar!/p/A.class", "x.jar!/p/B.class"],
      problems: [],
    });
  });

  test("reads what the JDK's jar tool writes, which puts sizes after the data", async () => {
    const folder = folderOf(BOTH);
    execFileSync(jdkTool("jar"), ["cf", "x.jar", "p"], { cwd: folder });
    expect(await load(folder, ["x.jar"])).toMatchObject({ names: ["p/A", "p/B"], problems: [] });
  });

  test("takes the highest version of each class in a multi-release jar", async () => {
    const jar = zipBytes({
      "META-INF/versions/11/p/A.class": classBytes("p/A", { version: 55 }),
      "META-INF/versions/9/p/A.class": classBytes("p/A", { version: 53 }),
      "META-INF/versions/9/module-info.class": SCRIPT,
      ...BOTH,
    });
    expect(await loadFiles({ "x.jar": jar })).toMatchObject({
      origins: ["x.jar!/META-INF/versions/11/p/A.class", "x.jar!/p/B.class"],
      problems: [],
    });
  });

  test.each([
    [{ data: A, flags: 1 }, "it is encrypted"],
    [{ data: A, method: 12 }, "it uses compression method 12; only deflate is supported"],
    [{ data: A, size: 500 }, `it inflates to ${A.length} bytes, not the declared 500`],
    [{ data: Buffer.alloc(0) }, "not a class file: it is empty"],
  ])("names a bad entry, and loads the others (%#)", async (entry, cause) => {
    expect(await loadFiles({ "x.jar": zipBytes({ ...BOTH, "p/A.class": entry }) })).toMatchObject({
      names: ["p/B"],
      problems: [`error x.jar!/p/A.class: ${cause}`],
    });
  });

  test("notices a changed byte that leaves the class well formed", async () => {
    const jar = Buffer.from(FRAMINGS.stored);
    jar[jar.indexOf("Object")]++;
    expect((await loadFiles({ "x.jar": jar })).problems).toEqual([
      "error x.jar!/p/A.class: it is corrupt: its checksum does not match",
    ]);
  });
});

describe("nested archives", () => {
  const war = zipBytes({ "WEB-INF/classes/p/A.class": A, "WEB-INF/lib/b.jar": B_JAR });

  test.each([
    ["x.jar", BOOT_JAR, ["BOOT-INF/classes/p/A.class", "BOOT-INF/lib/b.jar!/p/B.class"]],
    ["x.war", war, ["WEB-INF/classes/p/A.class", "WEB-INF/lib/b.jar!/p/B.class"]],
    ["x.ear", zipBytes({ "w.war": war }), ["w.war!/WEB-INF/classes/p/A.class", "w.war!/WEB-INF/lib/b.jar!/p/B.class"]],
    [
      "x.aar",
      zipBytes({ "classes.jar": zipBytes({ "p/A.class": A }), "libs/b.jar": B_JAR }),
      ["classes.jar!/p/A.class", "libs/b.jar!/p/B.class"],
    ],
  ])("reads %s as an input and as a dependency", async (name, bytes, entries) => {
    const origins = entries.map((entry) => `${name}!/${entry}`);
    const loaded = await load(folderOf({ [name]: bytes }), [name], [name]);
    expect(loaded).toMatchObject({ origins, problems: [] });
    expect(["p/A", "p/B"].map(loaded.dependency)).toEqual(origins);
  });

  test("names a broken inner jar, and loads the others", async () => {
    expect(await loadFiles({ "x.war": zipBytes({ "a.jar": B_JAR.subarray(0, 50), "b.jar": B_JAR }) })).toMatchObject({
      names: ["p/B"],
      problems: ["error x.war!/a.jar: broken archive: it is truncated, so its directory is missing"],
    });
  });

  test.each([Buffer.alloc(0), SCRIPT])(
    "does not take a truncated jar for the jar stored in it (%#)",
    async (prefix) => {
      expect(await loadFiles({ "x.jar": Buffer.concat([prefix, BOOT_JAR.subarray(0, -40)]) })).toMatchObject({
        names: [],
        problems: ["error x.jar: broken archive: it is truncated, so its directory is missing"],
      });
    },
  );

  test("reads a jmod's classes, and not the jars that it installs beside them", async () => {
    const classes = compile({ "module-info.java": "module m {}", "p/A.java": "package p; class A {}" });
    const folder = folderOf({ "libs/b.jar": B_JAR, "libs/p/B.class": B });
    execFileSync(jdkTool("jmod"), ["create", "--class-path", classes, "--libs", "libs", join(folder, "m.jmod")], {
      cwd: folder,
    });
    const loaded = await load(folder, ["m.jmod"], ["m.jmod"]);
    expect(loaded).toMatchObject({ origins: ["m.jmod!/classes/p/A.class"], problems: [] });
    expect(loaded.dependency("p/A")).toBe("m.jmod!/classes/p/A.class");
  });
});

test("a damaged archive gives problems, never an exception or a changed class", () => {
  let refused = 0;
  const holds = fc.property(damaged([...Object.values(FRAMINGS), BOOT_JAR]), (bytes) => {
    const problems = new Problems();
    const { inputs } = new ClassPath(classesIn("x.jar", bytes, problems), [], problems);
    if (problems.count > 0) refused++;
    return inputs.every(({ file }) => file.pool.bytes.equals(A) || file.pool.bytes.equals(B));
  });
  fc.assert(holds, { seed: 1, numRuns: 5000 });
  expect(refused).toBeGreaterThan(2500);
});
