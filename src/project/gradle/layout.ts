import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { isFile, isFolder } from "../../classpath/folder.js";
import { foldersIn, namesIn } from "../paths.js";
import type { Module } from "./build.js";
import { chainOf, stringsIn } from "./script.js";

/** Where one source set of a module lies. */
export interface Layout {
  readonly name: string;
  readonly isTest: boolean;
  readonly buildFolder: string;
  readonly roots: readonly string[];
  readonly excludes: readonly string[];
  readonly outputs: readonly string[];
  /** The task that compiles it. */
  readonly task: string;
  /** What the names of its configurations start with, as `test` in `testImplementation`. */
  readonly prefixes: readonly string[];
  /** The configuration that holds its compile class path. */
  readonly configuration: string;
  /** For Android: the jars of `R` classes that the build has written. */
  readonly resourceJars?: readonly string[];
}

const LANGUAGES = ["java", "kotlin", "scala", "groovy"];
const TEST_SET = /test|jmh|bench|jcstress/i;
/** Such a set holds other versions of the main classes, for a multi-release jar. */
const VERSIONED_SET = /(java|jdk|main)\d+$/i;

export function layoutsOf(module: Module): Layout[] {
  const script = new LayoutScript(module);
  const { folder } = module;
  const isAndroid = script.has(/^android\./) || isFile(join(folder, "src/main/AndroidManifest.xml"));
  if (isAndroid && !isFolder(join(folder, "src/commonMain"))) return androidLayouts(script);
  if (["commonMain", "jvmMain"].some((name) => isFolder(join(folder, "src", name))))
    return multiplatformLayouts(script);
  const built = LANGUAGES.flatMap((language) => namesIn(join(script.buildFolder, "classes", language)));
  const declared = script.matches(/\bsourceSets\.(\w+)/).map(([, name]) => name);
  const present = namesIn(join(folder, "src")).filter((name) => TEST_SET.test(name));
  const names = [...new Set(["main", "test", ...built, ...declared, ...present])];
  return names
    .filter((name) => !VERSIONED_SET.test(name) && (name === "main" || script.rootsOf(name).some(isFolder)))
    .map((name) => ({
      ...script.layout(name, [name], generatedRoots(script.buildFolder, name)),
      outputs: script.outputsOf(name),
      task: name === "main" ? "classes" : `${name}Classes`,
      prefixes: name === "main" ? [""] : ["", name, ...(TEST_SET.test(name) ? ["test"] : [])],
      configuration: name === "main" ? "compileClasspath" : `${name}CompileClasspath`,
    }));
}

/** Of an Android module's variants, the one that was built last; if none was, `debug`. */
function androidLayouts(script: LayoutScript): Layout[] {
  const build = script.buildFolder;
  const outputsOf = (variant: string): string[] => [
    join(build, "intermediates/javac", variant, "classes"),
    join(build, "intermediates/javac", variant, `compile${capital(variant)}JavaWithJavac`, "classes"),
    join(build, "intermediates/classes", variant),
    join(build, "tmp/kotlin-classes", variant),
    join(build, "intermediates/built_in_kotlinc", variant, `compile${capital(variant)}Kotlin`, "classes"),
  ];
  const builtAt = (variant: string): number =>
    Math.max(
      0,
      ...outputsOf(variant)
        .filter(isFolder)
        .map((folder) => statSync(folder).mtimeMs),
    );
  const homes = [
    "intermediates/javac",
    "intermediates/classes",
    "tmp/kotlin-classes",
    "intermediates/built_in_kotlinc",
  ];
  const variants = homes.flatMap((home) => namesIn(join(build, home))).filter((name) => !/Test(Fixtures)?$/.test(name));
  const variant = variants.sort((a, b) => builtAt(b) - builtAt(a)).at(0) ?? "debug";
  // "freeDebug" is made of the source sets "main", "free", "debug" and "freeDebug".
  const words = variant.split(/(?=[A-Z])/);
  const runs = words.flatMap((_, from) => words.slice(from).map((_, count) => words.slice(from, from + count + 1)));
  const parts = runs.map((run) => run.join("").replace(/^./, (first) => first.toLowerCase()));
  const resourceJars = foldersIn(join(build, "intermediates"))
    .filter((folder) => /^compile_.*r_class_jar$/.test(basename(folder)))
    .flatMap((folder) => [join(folder, variant), ...foldersIn(join(folder, variant))])
    .map((folder) => join(folder, "R.jar"))
    .filter(isFile);
  const tests = ["test", ...parts.map((part) => `test${capital(part)}`)];
  return [variant, `${variant}UnitTest`].map((name, isTest) => ({
    ...script.layout(isTest ? "test" : "main", isTest ? tests : ["main", ...parts], generatedRoots(build, name)),
    outputs: outputsOf(name),
    task: `compile${capital(name)}Sources`,
    prefixes: ["", ...parts, ...(isTest ? tests : [])],
    configuration: `${name}CompileClasspath`,
    resourceJars,
  }));
}

/** The JVM target of a Kotlin Multiplatform module. */
function multiplatformLayouts(script: LayoutScript): Layout[] {
  const target = script.matches(/\bkotlin\.jvm\(["'](\w+)["']/).at(0)?.[1] ?? "jvm";
  return ["main", "test"].map((name) => {
    const parts = ["common", target].map((prefix) => prefix + capital(name));
    return {
      ...script.layout(name, parts, generatedRoots(script.buildFolder, parts[1])),
      outputs: [`kotlin/${target}/${name}`, `java/${parts[1]}`, `java/${name}`].map((path) =>
        join(script.buildFolder, "classes", path),
      ),
      task: `${parts[1]}Classes`,
      prefixes: name === "main" ? [""] : ["", "test"],
      configuration: `${target}${name === "main" ? "" : "Test"}CompileClasspath`,
    };
  });
}

/** Generators write to places such as `build/generated/sources/annotationProcessor/java/main`. */
function generatedRoots(buildFolder: string, name: string): string[] {
  const search = (folder: string, depth: number): string[] =>
    basename(folder) === name
      ? [folder]
      : depth === 0
        ? []
        : foldersIn(folder).flatMap((each) => search(each, depth - 1));
  return foldersIn(buildFolder)
    .filter((folder) => basename(folder).startsWith("generated"))
    .flatMap((folder) => search(folder, 4));
}

function capital(name: string): string {
  return name.replace(/^./, (first) => first.toUpperCase());
}

/** What a module's statements say of its folders. */
class LayoutScript {
  readonly buildFolder: string;
  private readonly chains: readonly string[];

  constructor(private readonly module: Module) {
    this.chains = module.statements.map(chainOf);
    this.buildFolder = join(module.folder, "build");
    const moved = this.matches(/^(?:project\.)?(?:buildDir|layout\.buildDirectory)(?:\s*=|\.set\(|\s)(.*)/).at(-1);
    this.buildFolder = (moved && this.foldersNamed(moved[1]).at(0)) ?? this.buildFolder;
  }

  has(pattern: RegExp): boolean {
    return this.matches(pattern).length > 0;
  }

  matches(pattern: RegExp): RegExpExecArray[] {
    return this.chains.map((chain) => pattern.exec(chain)).filter((match) => match !== null);
  }

  layout(
    name: string,
    parts: readonly string[],
    generated: readonly string[],
  ): Pick<Layout, "name" | "isTest" | "buildFolder" | "roots" | "excludes"> {
    const excludes = parts.flatMap((part) => this.said(part, String.raw`exclude\b`));
    return {
      name,
      isTest: TEST_SET.test(name),
      buildFolder: this.buildFolder,
      roots: [...new Set([...parts.flatMap((part) => this.rootsOf(part)), ...generated])],
      excludes: excludes.flatMap(({ rest }) => stringsIn(rest)),
    };
  }

  rootsOf(name: string): string[] {
    const roots = new Map(LANGUAGES.map((language) => [language, [join(this.module.folder, "src", name, language)]]));
    for (const { language, verb, rest } of this.said(name, String.raw`srcDirs\s*=|setSrcDirs\b|srcDirs?\b`)) {
      const replaces = /=|^set/.test(verb) && !rest.includes("srcDirs");
      roots.set(language, [...(replaces ? [] : roots.get(language)!), ...this.foldersNamed(rest)]);
    }
    return [...roots.values()].flat();
  }

  outputsOf(name: string): string[] {
    const destination = String.raw`(?:outputDir|destinationDir(?:ectory)?)\b`;
    return LANGUAGES.flatMap((language) => {
      const task = `compile${name === "main" ? "" : capital(name)}${capital(language)}`;
      const moved = [
        ...this.said(name, destination)
          .filter((each) => each.language === language)
          .map(({ rest }) => rest),
        ...this.matches(new RegExp(String.raw`\b${task.replace(/\W/g, ".")}\.${destination}(.*)`)).map(
          ([, rest]) => rest,
        ),
      ];
      return (
        moved.flatMap((rest) => this.foldersNamed(rest)).at(-1) ?? join(this.buildFolder, "classes", language, name)
      );
    });
  }

  /** The statements of the form `sourceSets.<name>.<language>.<verb> <rest>`. */
  private said(name: string, verbs: string): { language: string; verb: string; rest: string }[] {
    return this.matches(new RegExp(String.raw`\bsourceSets\.(\w+)\.(${LANGUAGES.join("|")})\.(${verbs})(.*)`))
      .filter((match) => match[1] === name)
      .map(([, , language, verb, rest]) => ({ language, verb, rest }));
  }

  private foldersNamed(expression: string): string[] {
    const { folder } = this.module;
    const variables = this.module.variables.with(
      ["buildDir", "buildDirectory"].map((name) => [name, this.buildFolder]),
    );
    const outside = expression.replace(/"[^"]*"|'[^']*'/g, "");
    const base = /\bbuildDir(ectory)?\b(?!\s*(=|\.set))/.test(outside)
      ? this.buildFolder
      : /\broot(Dir|Project)\b/.test(outside)
        ? (variables.get("rootDir") ?? dirname(folder))
        : folder;
    const named = stringsIn(expression).map((path) => variables.expand(path));
    const paths = named.length > 0 ? named : (outside.match(/\w+/g) ?? []).flatMap((name) => variables.get(name) ?? []);
    return paths.filter((path) => !path.includes("$")).map((path) => resolve(base, path));
  }
}
