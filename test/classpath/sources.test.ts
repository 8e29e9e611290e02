import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { zipSync } from "fflate";
import { afterEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { parseClassFile } from "../../src/classfile/class-file.js";
import { Problems } from "../../src/classpath/problem.js";
import { declaredPackage, decodeSource, splitLines } from "../../src/classpath/source-text.js";
import { Sources } from "../../src/classpath/sources.js";
import { compile, scratch, writeFiles } from "../java.js";

const SOURCE = "package a.b;\npublic class Shop {\n  int stock;\n  class Till {}\n}\n";
const marked = (mark: string) => `${SOURCE}// ${mark}\n`;
const zip = (files: Record<string, string>) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]))));

const home = process.cwd();
let classes: string;
let root: string;
let problems: Problems;
beforeAll(() => void (classes = compile({ "a/b/Shop.java": SOURCE })));
beforeEach(() => {
  root = scratch();
  problems = new Problems();
  process.chdir(scratch());
});
afterEach(() => process.chdir(home));

/** Looks for the source of a class that is said to lie at `place`, a path below the root with `!/` into an archive. */
function find(place: string, { sourcepath = [] as string[], name = "Shop", change = {} } = {}) {
  const bytes = readFileSync(join(classes, `a/b/${name}.class`));
  const origin = join(root, place);
  const entry = { container: origin.split("!")[0], origin, impliedName: undefined, read: () => bytes };
  const sources = new Sources(
    sourcepath.map((path) => join(root, path)),
    problems,
  );
  return sources.find({ file: { ...parseClassFile(bytes), ...change }, entry });
}
const repository = (files: Record<string, string | Buffer>) => writeFiles(root, { ".git/HEAD": "", ...files });

describe("where sources are found", () => {
  test.each([
    ["m/target/classes/a/b/Shop.class", "m/src/main/java/a/b/Shop.java"],
    ["m/target/test-classes/a/b/Shop.class", "m/src/test/java/a/b/Shop.java"],
    ["m/target/m-1.0.jar", "m/src/main/java/a/b/Shop.java"],
    ["m/build/classes/java/jmh/a/b/Shop.class", "m/src/jmh/java/a/b/Shop.java"],
    ["m/build/libs/m.jar", "m/src/main/java/a/b/Shop.java"],
    ["m/target/m.jar!/META-INF/versions/11/a/b/Shop.class", "m/src/main/java11/a/b/Shop.java"],
    ["m/loose/Shop.class", "m/loose/Shop.java"],
  ])("%s comes from %s", (place, source) => {
    const sets = ["main/java", "main/java11", "test/java", "jmh/java"].map((set) => `m/src/${set}/a/b/Shop.java`);
    repository(Object.fromEntries([...sets, "m/loose/Shop.java"].map((path) => [path, marked(path)])));
    const found = find(place);
    expect(found.path).toBe(source);
    expect(readFileSync(found.diskPath, "utf8")).toBe(marked(source));
    expect(found.lines().at(-1)).toBe(`// ${source}`);
  });

  test.each([
    ["lib/m-1.0.jar", "lib/m-1.0-sources.jar", "a/b/Shop.java"],
    ["lib/m-1.0-tests.jar", "lib/m-1.0-test-sources.jar", "a/b/Shop.java"],
    ["jdk/lib/modules", "jdk/lib/src.zip", "java.shop/a/b/Shop.java"],
    ["jdk/jmods/java.shop.jmod", "jdk/lib/src.zip", "java.shop/a/b/Shop.java"],
    ["m.jar!/META-INF/versions/9/a/b/Shop.class", "m-sources.jar", "META-INF/versions/9/a/b/Shop.java"],
  ])("%s comes from %s", (place, archive, entry) => {
    const decoys = { "c/Shop.java": "package c;", "META-INF/versions/21/a/b/Shop.java": SOURCE };
    repository({ [archive]: zip({ ...decoys, [entry]: marked("zip") }) });
    const found = find(place);
    expect([found.path, found.diskPath, found.lines().at(-1)]).toEqual(["a/b/Shop.java", undefined, "// zip"]);
  });

  test("the source path comes first, in its order, and may be any folder above the package", () => {
    repository({
      "src/a/b/Shop.java": marked("beside"),
      "one/deep/a/b/Shop.java": marked("one"),
      "two.zip": zip({ "a/b/Shop.java": marked("two") }),
    });
    expect(find("m.jar", { sourcepath: ["one", "two.zip"] }).path).toBe("one/deep/a/b/Shop.java");
    expect(find("m.jar", { sourcepath: ["two.zip", "one"] }).lines()).toContain("// two");
  });

  test("a Kotlin file need not lie in its package's folder", () => {
    repository({ "x/Shops.kt": '@file:JvmName("S")\npackage a.`b`\n', "y/Shops.kt": "package a.c\n" });
    expect(find("m.jar", { change: { sourceFile: "Shops.kt" } }).path).toBe("x/Shops.kt");
  });

  test("of several files, the nearest is taken, and none if they are equally near", () => {
    repository({ "one/code/Shop.java": SOURCE, "two/code/Shop.java": SOURCE });
    expect(find("two/jars/m.jar").path).toBe("two/code/Shop.java");
    expect(find("three/m.jar").lines()).toBeUndefined();
  });

  test("a namesake without the class's fields is not taken", () => {
    repository({ "code/Shop.java": "package a.b; class Shop { int price; }" });
    expect(find("m.jar").lines()).toBeUndefined();
  });

  test("a versioned class does not get the base version's source", () => {
    repository({ "src/main/java/a/b/Shop.java": SOURCE, "target/m-sources.jar": zip({ "a/b/Shop.java": SOURCE }) });
    expect(find("target/m.jar!/META-INF/versions/11/a/b/Shop.class").lines()).toBeUndefined();
  });
});

describe("how sources are named", () => {
  test("outside a repository: relative to the working directory, or else by package", () => {
    writeFiles(root, { "m/src/a/b/Shop.java": SOURCE });
    expect(find("m/m.jar")).toMatchObject({ path: "a/b/Shop.java", diskPath: expect.stringContaining("Shop.java") });
    process.chdir(root);
    expect(find("m/m.jar").path).toBe("m/src/a/b/Shop.java");
  });

  test("a submodule's file is relative to the repository that we run in", () => {
    repository({ "sub/.git": "gitdir: ..", "sub/src/a/b/Shop.java": SOURCE, "docs/x": "" });
    expect(find("sub/m.jar").path).toBe("src/a/b/Shop.java");
    process.chdir(join(root, "docs"));
    expect(find("sub/m.jar").path).toBe("sub/src/a/b/Shop.java");
  });

  test.each([undefined, "SourceFile", "C:\\work\\Shop.java", "../../Shop.java"])("SourceFile %s", (sourceFile) => {
    expect(find("m.jar", { name: "Shop$Till", change: { sourceFile } }).path).toBe("a/b/Shop.java");
  });

  test("a class cannot name a file that is no source, or one above the source root", () => {
    repository({ "notes.txt": "private" });
    const found = find("Shop.class", { change: { name: "../Shop", sourceFile: "notes.txt" } });
    expect([found.path, found.lines()]).toEqual(["notes.txt", undefined]);
  });
});

test("a missing source path is reported at once; broken archives when they are needed", () => {
  writeFiles(root, { "given.jar": "text", "m-sources.jar": "text" });
  new Sources([join(root, "gone"), join(root, "given.jar")], problems);
  expect(problems.list()).toEqual([{ severity: "error", file: join(root, "gone"), message: "no such file or folder" }]);
  expect(find("m.jar", { sourcepath: ["given.jar"] }).lines()).toBeUndefined();
  expect(problems.list().map(({ severity }) => severity)).toEqual(["error", "error", "warning"]);
});

describe("source text", () => {
  test("every encoding and line ending gives the same lines", () => {
    const line = fc.string({ unit: fc.constantFrom(..."aZ \t{}/éñ") }).map((text) => `x${text}`);
    const encodings = [
      (text) => Buffer.from(text),
      (text) => Buffer.from(`\ufeff${text}`),
      (text) => Buffer.from(text, "latin1"),
      ...["", "\ufeff"].flatMap((mark) => [
        (text) => Buffer.from(mark + text, "utf16le"),
        (text) => Buffer.from(mark + text, "utf16le").swap16(),
      ]),
    ];
    const endings = fc.constantFrom("\n", "\r", "\r\n");
    fc.assert(
      fc.property(fc.array(line), endings, fc.constantFrom(...encodings), (lines, ending, encode) => {
        expect(splitLines(decodeSource(encode(lines.map((text) => text + ending).join(""))))).toEqual(lines);
      }),
      { seed: 1 },
    );
  });

  test("a stray byte leaves the rest of a UTF-8 file intact", () => {
    expect(decodeSource(Buffer.concat([Buffer.from("größe "), Buffer.from([0xe9])]))).toBe("größe é");
  });

  test.each([
    ["/* package x; */ // package y;\npackage a . /* */ b ;import c.D;", "a/b"],
    ["package a\npackage b\npackage object c {}", "a/b"],
    ['class A { String s = "package x;"; } // package y', ""],
    ["package größe;", "größe"],
  ])("the package of %j", (text, expected) => expect(declaredPackage(text)).toBe(expected));
});
