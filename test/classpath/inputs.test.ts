import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ACC_MODULE } from "../../src/classfile/access-flags.js";
import { classBytes } from "../classfile/class-bytes.js";
import { folderOf, load, loadFiles } from "./load.js";
import { zipBytes } from "./zip-bytes.js";

const A = classBytes("p/A");
const B = classBytes("p/B");
const OTHER_A = classBytes("p/A", { version: 61 });

describe("class files", () => {
  test("loads versions 45 to 69 without a word", async () => {
    const versions = Array.from({ length: 25 }, (_, index) => 45 + index);
    const files = versions.map((version) => [`V${version}.class`, classBytes(`V${version}`, { version })]);
    expect(await loadFiles(Object.fromEntries(files))).toMatchObject({
      names: versions.map((version) => `V${version}`),
      problems: [],
    });
  });

  test("warns once of newer versions, and loads them", async () => {
    const newer = { "A.class": classBytes("A", { version: 70 }), "B.class": classBytes("B", { version: 71 }) };
    expect(await loadFiles(newer)).toMatchObject({
      names: ["A", "B"],
      problems: [
        "warning A.class: class file version 70 is newer than 69 (Java 25), and likewise 1 more; checking anyway",
      ],
    });
  });

  test("goes by a file's contents, not its name", async () => {
    expect((await loadFiles({ "x.bin": A, "y.zip": zipBytes({ "p/B.class": B }) })).names).toEqual(["p/A", "p/B"]);
  });

  test.each([
    ["x.class", "", "not a class file: it is empty"],
    ["x.class", "<html>Not found</html>", "not a class file: it does not start with 0xCAFEBABE"],
    ["x.class", A.subarray(0, 30), "truncated: it ends after 30 bytes, in the middle of a structure"],
    ["x.class", Buffer.concat([A, A]), "extra bytes follow the end of the class"],
    ["universal-binary", Buffer.from("cafebabe00000002", "hex"), "not a class file: there is no version 2"],
    ["x.jar", "", "not an archive: it is empty"],
    ["x.jar", "<html>Not found</html>", "not a class file, a zip archive (jar, war, aar, jmod) or a JDK image"],
    [
      "x.jar",
      zipBytes({ "A.class": A }).subarray(0, -30),
      "broken archive: it is truncated, so its directory is missing",
    ],
    ["x.jar", zipBytes({}), "no class files in this archive"],
    ["x.jar", zipBytes({ "A.java": Buffer.from("class A {}") }), "no class files in this archive"],
    ["X.java", "class X {}", "it is a source file; compile it and check the classes"],
  ])("names a bad %s with its cause, and loads the rest (%#)", async (name, content, cause) => {
    expect(await loadFiles({ [name]: content, "B.class": B })).toMatchObject({
      names: ["p/B"],
      problems: [`error ${name}: ${cause}`],
    });
  });

  test("names a missing path", async () => {
    expect((await load(folderOf({ "A.class": A }), ["gone.jar", "A.class/x"])).problems).toEqual([
      "error A.class/x: no such file or folder",
      "error gone.jar: no such file or folder",
    ]);
  });

  test("passes over a module descriptor, unless it is all there is", async () => {
    const descriptor = { "module-info.class": classBytes("module-info", { access: ACC_MODULE }) };
    expect(await loadFiles({ ...descriptor, "A.class": A })).toMatchObject({ names: ["p/A"], problems: [] });
    expect((await loadFiles(descriptor)).problems).toEqual([
      "error module-info.class: it describes a module, and holds no code",
    ]);
  });
});

describe("folders", () => {
  test("finds classes and archives at any depth, outside hidden folders and node_modules", async () => {
    const folder = folderOf({
      "a/b/A.class": A,
      "a/b/._A.class": "Finder's metadata",
      "lib/b.JAR": zipBytes({ "p/B.class": B }),
      "lib/resources.jar": zipBytes({}),
      ".mvn/C.class": classBytes("C"),
      "node_modules/D.class": classBytes("D"),
    });
    expect(await load(folder)).toMatchObject({ origins: ["a/b/A.class", "lib/b.JAR!/p/B.class"], problems: [] });
  });

  test("says when there are no classes, and when the sources are there to build", async () => {
    expect((await load(folderOf({ "docs/a.txt": "", "src/A.java": "" }), ["docs", "src"])).problems).toEqual([
      "error docs: no class files in this folder",
      "error src: no class files in this folder; build its sources first",
    ]);
  });

  describe.skipIf(process.platform === "win32")("symbolic links", () => {
    test("follows them out of the folder, and enters each real folder once, under its real name", async () => {
      const folder = folderOf({ "in/z/A.class": A, "out/B.class": B });
      const links = { "in/alias": "z", "in/z/up": "..", "in/here": ".", "in/x": "y", "in/y": "x", "in/far": "../out" };
      for (const [link, target] of Object.entries(links)) symlinkSync(target, join(folder, link));
      expect(await load(folder, ["in"])).toMatchObject({ origins: ["in/z/A.class", "in/far/B.class"], problems: [] });
    });

    test("names a class or jar whose link leads nowhere", async () => {
      const folder = folderOf({ "A.class": A });
      symlinkSync("gone", join(folder, "B.class"));
      symlinkSync("loop.jar", join(folder, "loop.jar"));
      expect(await load(folder)).toMatchObject({
        names: ["p/A"],
        problems: ["error B.class: no such file or folder", "error loop.jar: its symbolic links form a loop"],
      });
    });
  });
});

describe("duplicate classes", () => {
  test("identical copies, and an input given twice, pass in silence", async () => {
    const folder = folderOf({ "A.class": A, "a.jar": zipBytes({ "p/A.class": A }) });
    expect(await load(folder, [".", "a.jar", "a.jar"])).toMatchObject({ names: ["p/A"], problems: [] });
  });

  test("of differing copies, the same one is checked whatever the order of the paths, with one warning", async () => {
    const folder = folderOf({
      "a.jar": zipBytes({ "p/A.class": A, "p/B.class": B }),
      "b.jar": zipBytes({ "p/A.class": OTHER_A, "p/B.class": classBytes("p/B", { version: 61 }) }),
    });
    const expected = {
      origins: ["a.jar!/p/A.class", "a.jar!/p/B.class"],
      problems: ["warning b.jar: duplicate class p.A: a.jar!/p/A.class is checked instead, and likewise 1 more"],
    };
    expect(await load(folder, ["a.jar", "b.jar"])).toMatchObject(expected);
    expect(await load(folder, ["b.jar", "a.jar"])).toMatchObject(expected);
  });
});

describe("dependencies", () => {
  const folder = folderOf({
    "B.class": B,
    "lib/a.jar": zipBytes({ "p/A.class": A, "p/Bad.class": A.subarray(0, 20), "p/Moved.class": A }),
    "lib/b.jar": zipBytes({ "p/A.class": OTHER_A }),
    "lib/notes.txt": "",
    "classes/anywhere/X.class": A,
  });

  test.each([
    [["lib/b.jar", "lib/a.jar"], "lib/b.jar!/p/A.class"],
    [["lib/*"], "lib/a.jar!/p/A.class"],
    [["classes", "lib/*"], "classes/anywhere/X.class"],
  ])("the first on the class path %j wins, and is no input", async (classpath, origin) => {
    const loaded = await load(folder, ["B.class"], classpath);
    expect(loaded.dependency("p/A")).toBe(origin);
    expect(loaded).toMatchObject({ names: ["p/B"], problems: [] });
  });

  test("an absent or misplaced class is unknown; a broken one is a problem once it is needed", async () => {
    const loaded = await load(folder, ["B.class"], ["lib/a.jar"]);
    expect([loaded.dependency("p/Absent"), loaded.dependency("p/Moved")]).toEqual([undefined, undefined]);
    expect(loaded.problems).toEqual([]);
    expect(loaded.dependency("p/Bad")).toBeUndefined();
    expect(loaded.problems).toEqual([expect.stringContaining("error lib/a.jar!/p/Bad.class: truncated")]);
  });

  test("names a missing entry of the class path", async () => {
    expect((await load(folder, ["B.class"], ["gone.jar", "gone/*"])).problems).toEqual([
      "error gone.jar: no such file or folder",
      "error gone/*: no such file or folder",
    ]);
  });
});
