import { dirname, join, resolve } from "node:path";
import { isFile, isFolder } from "../../classpath/folder.js";
import type { Problems } from "../../classpath/problem.js";
import { realPath } from "../../classpath/repository.js";
import { resolveLibraries } from "../libraries/resolve.js";
import { type JavacSettings, javaVersion, type Libraries, type Project, type SourceSet } from "../model.js";
import { foldersIn, pathFrom, shellWord } from "../paths.js";
import { programIn } from "../process.js";
import type { Tree } from "../tree.js";
import { askMaven } from "./ask.js";
import type { Dependency, Pom } from "./pom.js";
import { pomAt, PomReader } from "./pom-reader.js";
import { readMavenSettings } from "./settings.js";
import { elements, text, texts, type Xml } from "./xml.js";

const LANGUAGE_PLUGINS = { kotlin: /kotlin/, scala: /scala/, groovy: /gmaven|groovy/ };

/** Reads the project whose top POM lies in `top`. */
export function readMavenProject(top: string, tree: Tree, problems: Problems): Project {
  const reader = new PomReader(readMavenSettings(top), tree);
  const files = new Set([join(top, "pom.xml")]);
  const poms: Pom[] = [];
  for (const file of files) {
    const pom = problems.attempt(file, () => reader.fromProject(file));
    if (pom === undefined) continue;
    poms.push(pom);
    for (const module of modulesOf(pom)) files.add(module);
  }
  const byName = new Map(poms.map((pom) => [`${pom.group}:${pom.artifact}`, pom]));
  const moduleOf = ({ group, artifact }: Dependency): Pom | undefined => byName.get(`${group}:${artifact}`);
  const parts = poms
    .filter(({ packaging }) => packaging !== "pom")
    .flatMap((pom) => [false, true].map((isTest) => ({ pom, set: sourceSet(pom, isTest, top, moduleOf) })));

  const resolveOffline = (pom: Pom, isTest: boolean): Libraries => {
    const common = { managed: pom.managed, winner: "nearest", moduleOf } as const;
    const all = resolveLibraries({ ...common, direct: pom.dependencies, withRuntime: true }, reader);
    // Maven settles each version once for all scopes, so a test's library can decide it for the main code.
    const managed = new Map(all.winners.map((winner) => [`${winner.group}:${winner.artifact}`, winner]));
    const libraries = isTest
      ? all
      : resolveLibraries({ ...common, managed, direct: dependenciesOf(pom, false), withRuntime: false }, reader);
    const paths = elements(elements(compilerConfigurations(pom, isTest), "annotationProcessorPaths").at(0), "*");
    const direct = paths.map((xml) => pom.dependency(xml));
    const processors = resolveLibraries({ ...common, direct, withRuntime: true }, reader).files;
    return { classpath: libraries.files, processors, missing: libraries.missing };
  };
  return {
    tool: "Maven",
    top,
    moduleFolders: [...files].map(dirname),
    sets: parts.map(({ set }) => set),
    buildFiles: [...new Set([...files, ...reader.own.keys(), join(top, ".mvn", "maven.config")])],
    localLibraries: [],
    repository: reader.repository,
    resolveOffline: () =>
      Promise.resolve(Object.fromEntries(parts.map(({ pom, set }) => [set.id, resolveOffline(pom, set.isTest)]))),
    async askBuildTool(scratch, signal) {
      const librariesOf = await askMaven(top, poms, reader.repository, scratch, signal);
      const answer = ({ pom, set }: (typeof parts)[number]): [string, Libraries] => {
        const offline = resolveOffline(pom, set.isTest);
        return [set.id, { ...offline, ...librariesOf(pom, set.isTest) }];
      };
      return Object.fromEntries(parts.map(answer));
    },
  };
}

/** A module of a profile that is not active counts if it has been built, since then the user does turn it on. */
function modulesOf(pom: Pom): string[] {
  const own = pom.layers.slice(0, pom.layers.indexOf(pom.xml) + 1);
  const pathsIn = (xml: readonly Xml[]): string[] =>
    [...texts(xml, "modules/module"), ...texts(xml, "subprojects/subproject")].map((name) => pathIn(pom, name));
  const built = pathsIn(elements(pom.xml, "profiles/profile")).filter((path) => isFolder(join(path, "target")));
  return [...pathsIn(own), ...built].map(pomAt).map((file) => (isFile(file) ? realPath(file) : file));
}

function pathIn(pom: Pom, template: string): string {
  return resolve(pom.folder, pom.expand(template).replaceAll("\\", "/"));
}

function dependenciesOf(pom: Pom, isTest: boolean): Dependency[] {
  return pom.dependencies.filter(({ scope }) => isTest || (scope !== "test" && scope !== "runtime"));
}

function idOf({ file }: Pom, isTest: boolean): string {
  return `${file}#${isTest ? "test" : "main"}`;
}

function sourceSet(pom: Pom, isTest: boolean, top: string, moduleOf: (of: Dependency) => Pom | undefined): SourceSet {
  const [name, sources, output, generated] = isTest
    ? ["test", "testSourceDirectory", "testOutputDirectory", "generated-test-sources"]
    : ["main", "sourceDirectory", "outputDirectory", "generated-sources"];
  const buildFolder = pathIn(pom, "${project.build.directory}");
  const configurations = compilerConfigurations(pom, isTest);
  const roots = [
    `\${project.build.${sources}}`,
    ...Object.entries(LANGUAGE_PLUGINS)
      .filter(([, plugin]) => texts(pom.layers, "build/plugins/plugin/artifactId").some((id) => plugin.test(id)))
      .map(([language]) => `src/${name}/${language}`),
    ...texts(configurations, "compileSourceRoots/*"),
    ...texts(
      configurationsFor(pom, "build-helper-maven-plugin", isTest ? "add-test-source" : "add-source"),
      "sources/*",
    ),
    ...texts(configurationsFor(pom, "kotlin-maven-plugin", isTest ? "test-compile" : "compile"), "sourceDirs/*"),
  ];
  const needs = dependenciesOf(pom, isTest).flatMap((dependency) => {
    const module = moduleOf(dependency);
    return module ? idOf(module, dependency.classifier === "tests") : [];
  });
  const maven = programIn(top, "mvnw") === undefined ? "mvn" : "./mvnw";
  const selection = pom.folder === top ? "" : ` -pl ${shellWord(pathFrom(top, pom.folder))} -am`;
  return {
    id: idOf(pom, isTest),
    folder: pom.folder,
    buildFolder,
    isTest,
    roots: [...new Set([...roots.map((root) => pathIn(pom, root)), ...foldersIn(join(buildFolder, generated))])],
    excludes: texts(configurations, isTest ? "testExcludes/*" : "excludes/*").flatMap((glob) => pom.known(glob) ?? []),
    outputs: [pathIn(pom, `\${project.build.${output}}`)],
    needs: isTest ? [idOf(pom, false), ...needs] : needs,
    javac: javacSettings(pom, configurations, isTest),
    buildCommand: `${maven} ${isTest ? "test-compile" : "compile"}${selection}`,
  };
}

function configurationsFor(pom: Pom, plugin: string, goal: string): Xml[] {
  const executions = elements(pom.plugin(plugin), "executions/execution");
  return elements(
    executions.filter((each) => texts(each, "goals/goal").includes(goal)),
    "configuration",
  );
}

function compilerConfigurations(pom: Pom, isTest: boolean): Xml[] {
  const plugins = pom.plugin("maven-compiler-plugin");
  const id = isTest ? "default-testCompile" : "default-compile";
  const executions = elements(plugins, "executions/execution").filter((each) => text(each, "id") === id);
  return elements([...executions, ...plugins], "configuration");
}

function javacSettings(pom: Pom, configurations: readonly Xml[], isTest: boolean): JavacSettings {
  const setting = (name: string): string | undefined =>
    pom.value(configurations, name) ?? pom.property(`maven.compiler.${name}`);
  const release = javaVersion((isTest && setting("testRelease")) || setting("release"));
  const source = javaVersion((isTest && setting("testSource")) || setting("source"));
  return {
    encoding: pom.value(configurations, "encoding") ?? pom.property("project.build.sourceEncoding"),
    version: release ?? source,
    isRelease: release !== undefined,
    arguments: [
      ...texts(configurations, "compilerArgs/*").flatMap((word) => pom.known(word) ?? []),
      ...(setting("parameters") === "true" ? ["-parameters"] : []),
      ...(setting("enablePreview") === "true" ? ["--enable-preview"] : []),
    ],
  };
}
