import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { check } from "../../src/index.js";
import { flagsFor } from "../../src/project/compile/javac.js";
import { compile, scratch, writeFiles } from "../java.js";
import {
  counter,
  dependencies,
  findings,
  isolate,
  jarOf,
  listing,
  mockTool,
  pom,
  prepare,
  project,
  withoutJdk,
} from "./projects.js";

const place = isolate();

test("modules that were never built are compiled into the cache, and an edit then costs what it touches", async () => {
  const limits = (max: number) => `package core; public class Limits { public static final int MAX = ${max}; }`;
  const root = project({
    "pom.xml": pom("top", "<packaging>pom</packaging><modules><module>web</module><module>core</module></modules>"),
    "core/pom.xml": pom("core", "<properties><maven.compiler.release>11</maven.compiler.release></properties>"),
    "core/src/main/java/module-info.java": "module core { requires absent; }",
    "core/src/main/java/core/Limits.java": limits(1),
    ...Object.fromEntries(
      ["A", "B", "C"].map((name) => [`core/src/main/java/core/${name}.java`, counter(`core.${name}`)]),
    ),
    "core/src/main/java/core/User.java": "package core; class User { int max() { return Limits.MAX; } }",
    "web/pom.xml": pom("web", dependencies("shop:core:1")),
    "web/src/main/java/web/Till.java": counter("web.Till", "safe", "core.A a;"),
  });
  const before = listing(root);
  const [first, second] = await Promise.all([prepare(root), prepare(root)]);
  expect(first).toMatchObject({
    messages: [],
    phases: expect.arrayContaining(["compiling 5 sources"]),
    checked: expect.arrayContaining(["cache:web/Till.class"]),
  });
  expect(second.options).toEqual(first.options);
  expect(readFileSync(first.options.paths[0]).readUInt16BE(6)).toBe(55);
  expect(await prepare(root)).toMatchObject({ phases: [], options: first.options });

  writeFiles(root, { "core/src/main/java/core/A.java": counter("core.A", "racy") });
  const edited = await prepare(root);
  expect([edited.phases, await findings(edited)]).toEqual([["compiling A.java"], ["core/src/main/java/core/A.java:6"]]);
  expect(listing(root)).toEqual(before);
});

test("the users of a constant or a signature that changed are compiled too", async () => {
  const sources = {
    "src/main/java/Limits.java": "class Limits { static final int MAX = 1; static int min() { return 0; } }",
    "src/main/java/High.java": "class High { int get() { return Limits.MAX; } }",
    "src/main/java/Low.java": "class Low { long get() { return Limits.min(); } }",
    "src/main/java/Other.java": "class Other { Limits limits; }",
  };
  const root = project({ "pom.xml": pom("app"), ...sources });
  compile(sources, ["-g"], join(root, "target/classes"));
  writeFiles(root, {
    "src/main/java/Limits.java": "class Limits { static final int MAX = 2; static long min() { return 0; } }",
  });
  expect((await prepare(root)).checked).toEqual([
    "cache:High.class",
    "cache:Limits.class",
    "cache:Low.class",
    "target/classes/Other.class",
  ]);
});

test("a loose file is compiled with the sources that it uses, and again if the cache is damaged", async () => {
  const root = project({
    "src/a/Till.java": `\ufeff${counter("a.Till", "racy", "Near near; b.Far far;").replaceAll("\n", "\r\n")}`,
    "src/a/Near.java": Buffer.from(`\ufeff${counter("a.Near", "racy")}`, "utf16le"),
    "src/b/Far.java": counter("b.Far"),
    "src/a/Broken.java": "class {",
  });
  const options = { paths: ["src/a/Till.java"] };
  const first = await prepare(root, options);
  expect(first).toMatchObject({
    checked: ["cache:a/Till.class"],
    resolved: ["cache:a/Near.class", "cache:b/Far.class"],
  });
  writeFileSync(first.options.paths[0], "damaged");
  for (const name of listing(place.cache).filter((each) => /records[\\/]/.test(each)))
    writeFileSync(join(place.cache, name), "{");
  expect(await findings(await prepare(root, options))).toEqual(["src/a/Till.java:6"]);
});

test("without a cache, a folder of sources in a legacy encoding is compiled into a temporary folder", async () => {
  // In Shift JIS, the second byte of this character is a backslash.
  const source = Buffer.from(
    counter("Till", "racy").replace("count--;", 'count--; String s = "\x95\x5c"; Lib l;'),
    "latin1",
  );
  const root = project({ "src/Till.java": source, "test/Broken.java": "class {", "lib/lib.jar": jarOf(tools()) });
  const prepared = await prepare(root, { noCache: true }, { encoding: "MS932" });
  expect(prepared).toMatchObject({ checked: ["cache:Till.class"], resolved: ["lib/lib.jar"] });
  expect((await check(prepared.options)).findings[0].location.snippet).toContain('"表"');
  prepared.dispose();
  expect([existsSync(prepared.options.paths[0]), listing(place.cache)]).toEqual([false, []]);
});

test("a folder of classes is read as it is, until a source in it is edited", async () => {
  const root = project({ "src/Lib.java": "public class Lib {}", "elsewhere/Broken.java": "class {" });
  cpSync(join(tools(), "Lib.class"), join(root, "bin/Lib.class"));
  expect((await prepare(root)).options.paths).toEqual([root]);
  withoutJdk();
  writeFiles(root, { "src/Lib.java": "public class Lib { int size; }" });
  expect(await prepare(root)).toMatchObject({ checked: [], messages: [expect.stringContaining("Lib is out of date")] });
});

test("compile errors are named by line, with what is missing", async () => {
  const root = project({
    "pom.xml": pom("app", dependencies("lib:gone:1")),
    "src/main/java/A.java": "\nimport gone.Thing;\nclass A {}",
  });
  expect((await prepare(root)).messages).toEqual([
    expect.stringMatching(
      /^error: src\/main\/java\/A.java: not checked: A is not built.*lib:gone:1.*`mvn compile`.*--build-tool/,
    ),
    "error: src/main/java/A.java:2: package gone does not exist",
  ]);
});

let toolClasses: string | undefined;

/** A library, with a processor and a compiler plugin that each leave a file if they run. */
function tools() {
  if (toolClasses !== undefined) return toolClasses;
  const mark = (name: string) =>
    `try { new java.io.File(System.getenv("MARKS"), "${name}").createNewFile(); } catch (Exception e) {}`;
  toolClasses = compile({
    "Lib.java": "public class Lib {}",
    "Maker.java": `import javax.annotation.processing.*;
      @SupportedAnnotationTypes("*") public class Maker extends AbstractProcessor {
        boolean done;
        public boolean process(java.util.Set<? extends javax.lang.model.element.TypeElement> a, RoundEnvironment r) {
          ${mark("processor")}
          if (!done) try (var w = processingEnv.getFiler().createSourceFile("Made").openWriter()) { w.write("class Made {}"); } catch (Exception e) {}
          done = true;
          return false;
        }
      }`,
    "Starter.java": `public class Starter implements com.sun.source.util.Plugin {
        public String getName() { return "starter"; }
        public boolean autoStart() { return true; }
        public void init(com.sun.source.util.JavacTask t, String... a) { ${mark("plugin")} }
      }`,
  });
  writeFiles(toolClasses, {
    "META-INF/services/javax.annotation.processing.Processor": "Maker",
    "META-INF/services/com.sun.source.util.Plugin": "Starter",
  });
  return toolClasses;
}

describe("project code", () => {
  test("on the class path runs only with consent", async () => {
    const marks = scratch();
    vi.stubEnv("MARKS", marks);
    const root = project({ "A.java": "class A { Made made; }" });
    const config = { annotationProcessors: true, classpath: [tools()] };
    expect((await prepare(root, { runsProjectCode: false }, config)).checked).toEqual([]);
    expect(listing(marks)).toEqual([]);
    expect(await prepare(root, {}, config)).toMatchObject({
      checked: ["cache:A.class"],
      resolved: expect.arrayContaining(["cache:Made.class"]),
    });
    expect(listing(marks)).toEqual(["plugin", "processor"]);
  });

  test("includes a JDK that the config names", async () => {
    withoutJdk();
    const root = project({ "A.java": "class A {}" });
    mockTool(join(root, "jdk/bin/javac"), 'console.error("error: not today"); process.exit(1)');
    const config = { jdk: join(root, "jdk") };
    expect((await prepare(root, { runsProjectCode: false }, config)).messages).toEqual([
      expect.stringContaining("there is no javac"),
    ]);
    expect((await prepare(root, {}, config)).messages).toEqual([
      expect.stringContaining("does not work: error: not today"),
    ]);
  });

  test("is asked for where Lombok would add locks", async () => {
    const root = project({ "A.java": "class A { @lombok.Synchronized void a() {} }" });
    expect((await prepare(root)).messages).toEqual([expect.stringMatching(/needs Lombok.*--annotation-processors/)]);
  });

  test("is kept out of the build's own javac arguments", () => {
    const settings = {
      version: 6,
      isRelease: true,
      arguments: ["-Xplugin:Own", "-J-javaagent:own.jar", "@more", "-processor", "Own", "-Aa=b", "-parameters"],
    };
    const flags = flagsFor(settings, { program: "javac", fullVersion: "21", version: 21 }, false);
    expect(flags.filter((flag) => settings.arguments.includes(flag))).toEqual(["-parameters"]);
    expect(flags.slice(0, 2)).toEqual(["--release", "8"]);
  });
});

test("a cache that cannot be written costs a warning", async () => {
  const root = project({ "Lib.java": "public class Lib {}" });
  cpSync(join(tools(), "Lib.class"), join(root, "Lib.class"));
  rmSync(place.cache, { recursive: true });
  writeFileSync(place.cache, "");
  const prepared = await prepare(root);
  expect(prepared).toMatchObject({
    options: { paths: [root] },
    messages: [expect.stringMatching(/^warning: .*cannot be written/)],
  });
  prepared.dispose();
});
