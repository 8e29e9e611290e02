import { mkdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Problems } from "../../src/classpath/problem.js";
import { readGradleProject } from "../../src/project/gradle/project.js";
import { parseScript } from "../../src/project/gradle/script.js";
import { Tree } from "../../src/project/tree.js";
import { compile, writeFiles } from "../java.js";
import { counter, dependencies, isolate, mockTool, pom, prepare, project, setAge, withoutJdk } from "./projects.js";

const place = isolate();
const built = readFileSync(join(compile({ "a/Stock.java": counter("a.Stock") }), "a/Stock.class"));

/** The class as another compiler would name its source. The length of a name is part of its constant. */
function builtFrom(source: string) {
  const constant = (name: string) => `\0${String.fromCharCode(name.length)}${name}`;
  return Buffer.from(built.toString("latin1").replace(constant("Stock.java"), constant(source)), "latin1");
}

function read(files: Record<string, string>) {
  const root = project(files);
  const gradle = readGradleProject(root, new Tree(), new Problems());
  const short = (path: string) => relative(root, path.replace("#", "/#"));
  const sets = gradle.sets.map(({ id, roots, outputs, needs, ...rest }) => [
    short(id),
    { ...rest, roots: roots.map(short), outputs: outputs.map(short), needs: needs.map(short) },
  ]);
  return { gradle, root, sets: Object.fromEntries(sets) };
}

test.each([
  [
    "",
    `include 'core',\n  ':apps:web' // include 'not'\nproject(':core').projectDir = file('libs/core')`,
    `subprojects { sourceCompatibility = 1.8; tasks.withType(JavaCompile) { options.encoding = 'Cp1252' } }
     project(':apps:web') { dependencies { implementation project(':core') } }`,
    `buildDir = 'out'\nsourceSets {\n main {\n java { srcDirs = ['code', "$rootDir/shared"]\n exclude '**/old/**' } } }`,
  ],
  [
    ".kts",
    `include(\n"core", "apps:web",\n)\n/* include("not") */ project(":core").projectDir = File(rootDir, "libs/core")`,
    `allprojects { java { sourceCompatibility = JavaVersion.VERSION_1_8 }\ntasks.compileJava { options.encoding = "Cp1252" } }`,
    `layout.buildDirectory.set(file("out"))\nsourceSets["main"].java.setSrcDirs(listOf("code"))
     sourceSets { named("main") { java.srcDir(rootProject.file("shared")); java.exclude("**/old/**") } }
     dependencies { api(projects.core) }`,
  ],
])("the layout is read from build.gradle%s", (suffix, settings, top, web) => {
  const { sets } = read({
    [`settings.gradle${suffix}`]: settings,
    [`build.gradle${suffix}`]: top,
    [`apps/web/build.gradle${suffix}`]: web,
    "libs/core/src/integrationTest/java/A.java": "",
    "not/build.gradle": "",
  });
  expect(Object.keys(sets).sort()).toEqual([
    "#main",
    "apps/web/#main",
    "libs/core/#integrationTest",
    "libs/core/#main",
  ]);
  expect(sets["libs/core/#integrationTest"].isTest).toBe(true);
  expect(sets["apps/web/#main"]).toMatchObject({
    roots: ["apps/web/code", "shared", ...["kotlin", "scala", "groovy"].map((each) => `apps/web/src/main/${each}`)],
    outputs: expect.arrayContaining(["apps/web/out/classes/java/main"]),
    excludes: ["**/old/**"],
    needs: ["libs/core/#main"],
    javac: { version: 8, encoding: "Cp1252" },
    buildCommand: "gradle :apps:web:classes",
  });
});

test("computed includes, convention plugins and included builds are followed", () => {
  const { sets } = read({
    "settings.gradle": `file("mods").eachDir { include ":mods:$it.name" }\nincludeBuild "tools"`,
    "buildSrc/src/main/kotlin/shop.java.gradle.kts": "tasks.withType<JavaCompile> { options.release.set(11) }",
    "mods/a/build.gradle.kts": `plugins { id("shop.java") }\ndependencies { implementation("shop:tools:1") }`,
    "tools/settings.gradle": "",
  });
  expect(sets["mods/a/#main"]).toMatchObject({ javac: { version: 11, isRelease: true }, needs: ["tools/#main"] });
});

test.each([
  ["sourceCompatibility = 17\nsourceCompatibility = '11'", 11],
  ["if (modern) { sourceCompatibility = 17 } else { sourceCompatibility = 8 }", 17],
  ["ext.level = 21\njava { toolchain { languageVersion = JavaLanguageVersion.of(level) } }", 21],
  ["sourceCompatibility = 8\nsourceCompatibility = computed()", undefined],
])("%j means Java %s", (script, version) => {
  expect(read({ "build.gradle": script }).sets["#main"].javac.version).toBe(version);
});

test("libraries are found in Gradle's cache, however they are declared", async () => {
  const publish = (name: string, version: string, body = "") => {
    const folder = `.gradle/caches/modules-2/files-2.1/lib/${name}/${version}`;
    const stem = `${name}-${version}`;
    writeFiles(place.home, {
      [`${folder}/aa/${stem}.pom`]: pom(name, body, "lib", version),
      [`${folder}/bb/${stem}.jar`]: "",
    });
  };
  publish("bom", "1", `<dependencyManagement>${dependencies("lib:managed:1")}</dependencyManagement>`);
  publish("plain", "1", dependencies("lib:raised:2"));
  for (const name of ["raised", "managed", "property", "map", "catalog", "bundled", "tested", "processor"]) {
    for (const version of ["1", "2"]) publish(name, version);
  }
  const { gradle, root } = read({
    "gradle.properties": "wanted = 1",
    "gradle/libs.versions.toml": `[versions]\nthe-one = "1" # old\n[libraries]
      from-catalog = { module = "lib:catalog", version.ref = "the-one" }
      in_bundle = { group = "lib", name = "bundled", version = { strictly = "1" } }
      [bundles]\nall = [\n"in-bundle",\n]`,
    "libs/local.jar": "",
    "build.gradle": `dependencies {
      implementation platform("lib:bom:1")
      implementation 'lib:raised:1', 'lib:managed'
      api("lib:plain:1") { because "it is needed" }
      compileOnly "lib:property:\${wanted}"
      implementation group: 'lib', name: 'map', version: wanted
      implementation libs.from.catalog
      implementation(libs.bundles.all)
      implementation fileTree(dir: 'libs', include: ['*.jar'])
      implementation 'lib:absent:1'
      testImplementation 'lib:tested:1'
      annotationProcessor 'lib:processor:1'
    }`,
  });
  const { classpath, processors, missing } = (await gradle.resolveOffline())[`${root}#main`];
  const names = (paths: readonly string[]) => paths.map((path) => path.replace(/.*[\\/]|\.jar$/g, "")).sort();
  expect(names(classpath)).toEqual([
    "bundled-1",
    "catalog-1",
    "local",
    "managed-1",
    "map-1",
    "plain-1",
    "property-1",
    "raised-2",
  ]);
  expect([names(processors), missing]).toEqual([["processor-1"], ["lib:absent:1"]]);
});

test("Gradle tells the libraries with consent", async () => {
  const root = project({ "build.gradle": "", "src/main/java/a/Stock.java": counter("a.Stock"), "told.jar": "" });
  writeFiles(root, { "build/classes/java/main/a/Stock.class": built });
  mockTool(
    join(root, "gradlew"),
    `const row = [process.cwd(), "compileClasspath", "classpath", process.cwd() + "/told.jar"];
     require("fs").writeFileSync(process.env.INTERLINT_ANSWERS, row.join("\\t"));`,
  );
  expect((await prepare(root)).resolved).toEqual([]);
  expect((await prepare(root, {}, { buildTool: true })).resolved).toEqual(["told.jar"]);
});

test.each([
  ["src/main/kotlin/Shop.kt", "build/classes/kotlin/main", "Kotlin", ":classes"],
  ["src/main/scala/Shop.scala", "build/classes/scala/main", "Scala", ":classes"],
  ["src/commonMain/kotlin/Shop.kt", "build/classes/kotlin/jvm/main", "Kotlin", ":jvmMainClasses"],
])(
  "%s is checked while its classes are current, and named when they are not",
  async (source, output, language, task) => {
    withoutJdk();
    const root = project({ "build.gradle.kts": "", [source]: "package a\nclass Stock" });
    const [classFile] = writeFiles(root, { [`${output}/a/Stock.class`]: builtFrom(source.replace(/.*\//, "")) });
    setAge(classFile, 60);
    const current = { checked: [`${output}/a/Stock.class`], messages: [] };
    expect(await prepare(root)).toMatchObject(current);
    setAge(join(root, source), 0);
    expect(await prepare(root)).toMatchObject(current);
    writeFiles(root, { [source]: "package a\nclass Stock(val size: Int)" });
    setAge(join(root, source), 7200);
    expect(await prepare(root)).toMatchObject({
      checked: [],
      stale: [join(root, source)],
      messages: [
        expect.stringContaining(
          `a.Shop is out of date, and Interlint does not compile ${language}. Run \`gradle ${task}\``,
        ),
      ],
    });
  },
);

test("of an Android module, the variant that was built last is checked", async () => {
  withoutJdk();
  const root = project({
    "settings.gradle": "include ':app'",
    "app/build.gradle": "android { compileSdk 34 }",
    "app/src/free/java/a/Stock.java": counter("a.Stock"),
    "app/src/paid/java/a/Stock.java": counter("a.Stock"),
  });
  const [free, paid] = ["freeDebug/compileFreeDebugJavaWithJavac", "paidRelease"].map(
    (variant) => `app/build/intermediates/javac/${variant}/classes`,
  );
  writeFiles(root, { [`${free}/a/Stock.class`]: built, [`${paid}/a/Stock.class`]: built });
  mkdirSync(join(root, "app/build/intermediates/javac/freeDebugUnitTest/classes"), { recursive: true });
  for (const [older, newer, flavour] of [
    [free, paid, "paid"],
    [paid, free, "free"],
  ]) {
    setAge(join(root, older), 60);
    setAge(join(root, newer), 30);
    const { checked, messages, options } = await prepare(root);
    expect([checked, messages]).toEqual([[`${newer}/a/Stock.class`], []]);
    expect(options.knownSources.files.map(({ file }) => file)).toEqual([
      join(root, `app/src/${flavour}/java/a/Stock.java`),
    ]);
  }
});

test("no script makes the reader throw", () => {
  const words = fc.constantFrom(
    ..."{}()[]\"'\n;,.=$\\",
    "//",
    "/*",
    "*/",
    '"""',
    "${",
    " ",
    "include ",
    "project",
    "sourceSets",
    "main",
    "java",
    "srcDirs",
    "dependencies",
    "api ",
    "apply from: ",
    "android",
    "includeBuild ",
    "':a'",
    "'.'",
    "buildDir",
  );
  const root = project({ "a/build.gradle": "" });
  fc.assert(
    fc.property(fc.array(words, { maxLength: 40, size: "max" }), (parts) => {
      writeFiles(root, { "settings.gradle": parts.join(""), "build.gradle": parts.join("") });
      expect(readGradleProject(root, new Tree(), new Problems()).sets.length).toBeGreaterThan(0);
    }),
    { seed: 6, numRuns: 150 },
  );
});

test("braces and comment marks in strings are text", () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'{}()/*;" a') }), (text) => {
      expect(parseScript(`a { b '${text}' }\nc`)).toEqual([
        { within: [], text: "a" },
        { within: ["a"], text: `b '${text}'` },
        { within: [], text: "c" },
      ]);
    }),
    { seed: 6 },
  );
});
