import { basename, join } from "node:path";
import { isFile } from "../../classpath/folder.js";
import type { Problems } from "../../classpath/problem.js";
import { compareVersions, LocalRepository } from "../libraries/local-repository.js";
import { resolveLibraries } from "../libraries/resolve.js";
import { plainDependency } from "../maven/pom.js";
import { readMavenSettings } from "../maven/settings.js";
import { type Libraries, type LibrariesBySet, type Project, type SourceSet, withNeeds } from "../model.js";
import { namesIn, shellWord } from "../paths.js";
import { programIn } from "../process.js";
import type { Tree } from "../tree.js";
import { askGradle } from "./ask.js";
import { GradleBuild, type Module } from "./build.js";
import { parseCatalog } from "./catalog.js";
import { type Declaration, declarationsOf } from "./declarations.js";
import { javacSettingsOf } from "./javac-settings.js";
import { type Layout, layoutsOf } from "./layout.js";
import { parseProperties } from "./script.js";

interface Part {
  readonly module: Module;
  readonly layout: Layout;
  readonly declarations: readonly Declaration[];
  readonly set: SourceSet;
}

/** Reads the build in `top`, and the builds that it includes. */
export function readGradleProject(top: string, tree: Tree, problems: Problems): Project {
  const builds = [new GradleBuild(top, tree, problems)];
  for (const { included } of builds) {
    const unread = included.filter((folder) => !builds.some((build) => build.top === folder));
    builds.push(...unread.map((folder) => new GradleBuild(folder, tree, problems)));
  }
  const parts = builds.flatMap((build) => partsOf(build, builds));
  const sets = parts.map(({ set }) => set);
  const settings = readMavenSettings(top);
  const repository = new LocalRepository(settings.localRepository);
  const sdk = new Map(parseProperties(builds[0].text(join(top, "local.properties")))).get("sdk.dir");
  const platformOf = ({ layout, module }: Part): string[] =>
    layout.resourceJars ? [...androidJar(module, sdk), ...layout.resourceJars] : [];

  async function resolveOffline(): Promise<LibrariesBySet> {
    const { PomReader } = await import("../maven/pom-reader.js");
    const reader = new PomReader(settings, tree, repository);
    const librariesOf = (part: Part): Libraries => {
      const reached = withNeeds(part.set, sets).flatMap((set) => parts[sets.indexOf(set)].declarations);
      const inRole = (role: Declaration["role"]): Declaration[] =>
        (role === "processor" ? part.declarations : reached).filter((each) => each.role === role);
      const boms = inRole("platform")
        .flatMap(({ libraries }) => libraries)
        .map((bom) =>
          reader.fromRepository({ ...bom, version: bom.version || (repository.versionsOf(bom).at(0) ?? "") }),
        );
      const managed = new Map(boms.flatMap((bom) => [...(bom?.managed ?? [])]));
      const resolve = (role: Declaration["role"]): { files: string[]; missing: string[] } => {
        const direct = inRole(role)
          .flatMap(({ libraries }) => libraries)
          .map((each) => ({
            ...each,
            version: each.version || (managed.get(`${each.group}:${each.artifact}`)?.version ?? ""),
          }))
          .map(plainDependency);
        const withRuntime = role === "processor";
        const { files, missing } = resolveLibraries({ direct, managed, winner: "highest", withRuntime }, reader);
        return { files: [...new Set([...inRole(role).flatMap((each) => each.files), ...files])], missing };
      };
      const { files, missing } = resolve("library");
      return { classpath: [...files, ...platformOf(part)], processors: resolve("processor").files, missing };
    };
    return Object.fromEntries(parts.map((part) => [part.set.id, librariesOf(part)]));
  }

  const buildFiles = builds.flatMap(({ files }) => [...files]);
  const files = parts.flatMap((part) => [...platformOf(part), ...part.declarations.flatMap((each) => each.files)]);
  return {
    tool: "Gradle",
    top,
    moduleFolders: builds.flatMap(({ modules }) => modules.map(({ folder }) => folder)),
    sets,
    buildFiles: [...new Set([...buildFiles.filter(isFile), ...buildFiles])],
    localLibraries: files,
    repository,
    resolveOffline,
    async askBuildTool(scratch, signal) {
      const configurations = [...new Set(parts.map(({ layout }) => layout.configuration))];
      const librariesOf = await askGradle(top, configurations, scratch, signal);
      const offline = await resolveOffline();
      const answer = (part: Part): Libraries => {
        const told = librariesOf(part.module.folder, part.layout.configuration);
        return told ? { ...told, classpath: [...told.classpath, ...platformOf(part)] } : offline[part.set.id];
      };
      return Object.fromEntries(parts.map((part) => [part.set.id, answer(part)]));
    },
  };
}

function partsOf(build: GradleBuild, builds: readonly GradleBuild[]): Part[] {
  const catalogs = namesIn(join(build.top, "gradle"))
    .filter((name) => name.endsWith(".versions.toml"))
    .map((name) => parseCatalog(name.split(".")[0], build.text(join(build.top, "gradle", name))));
  const catalog = new Map(catalogs.flatMap(({ libraries }) => [...libraries]));
  const idOf = ({ folder }: Module, name: string): string => `${folder}#${name}`;
  // Gradle puts a module of an included build in the place of the library of the same name.
  const substitutes = builds.filter((other) => other !== build).flatMap(({ modules }) => modules);
  const gradle = programIn(builds[0].top, "gradlew") === undefined ? "gradle" : "./gradlew";
  const prefix = build === builds[0] ? "" : `:${basename(build.top)}`;
  return build.modules.flatMap((bare) => {
    const module = { ...bare, variables: bare.variables.with(catalogs.flatMap(({ versions }) => versions)) };
    const all = declarationsOf(module, build.modules, catalog).map((declaration) => {
      const substituteOf = (artifact: string): Module | undefined =>
        substitutes.find(({ folder }) => basename(folder) === artifact);
      const modules = declaration.libraries.flatMap(({ artifact }) => substituteOf(artifact) ?? []);
      return {
        ...declaration,
        libraries: declaration.libraries.filter(({ artifact }) => substituteOf(artifact) === undefined),
        modules: [...declaration.modules, ...modules.map((each) => ({ module: each, set: "main" }))],
      };
    });
    return layoutsOf(module).map((layout): Part => {
      const declarations = all.filter((each) => layout.prefixes.includes(each.prefix));
      const own = layout.name === "main" ? [] : layout.isTest ? ["main", "testFixtures", "test"] : ["main"];
      const needs = [
        ...own
          .slice(0, own.includes(layout.name) ? own.indexOf(layout.name) : undefined)
          .map((name) => idOf(module, name)),
        ...declarations.flatMap(({ modules }) => modules.map((each) => idOf(each.module, each.set))),
      ];
      const { isTest, buildFolder, roots, excludes, outputs } = layout;
      const task = `${prefix}${module.path.replace(/:$/, "")}:${layout.task}`;
      const set = {
        id: idOf(module, layout.name),
        folder: module.folder,
        buildFolder,
        isTest,
        roots,
        excludes,
        outputs,
        needs,
      };
      return {
        module,
        layout,
        declarations,
        set: { ...set, javac: javacSettingsOf(module), buildCommand: `${gradle} ${shellWord(task)}` },
      };
    });
  });
}

/** That of the module's `compileSdk` if it is installed, or else the newest. */
function androidJar({ statements }: Module, sdk = process.env.ANDROID_HOME ?? process.env.ANDROID_SDK_ROOT): string[] {
  if (!sdk) return [];
  const level = statements.map(({ text }) => /^compileSdk(?:Version)?\D*(\d+)/.exec(text)?.[1]).find(Boolean);
  const installed = namesIn(join(sdk, "platforms")).sort((a, b) => compareVersions(b, a));
  return [`android-${level}`, ...installed]
    .map((name) => join(sdk, "platforms", name, "android.jar"))
    .filter(isFile)
    .slice(0, 1);
}
