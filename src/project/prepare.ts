import { dirname, join, resolve } from "node:path";
import { Problems } from "../classpath/problem.js";
import { realPath, reportedPath, repositoryRoot } from "../classpath/repository.js";
import { legacyDecoder } from "../classpath/source-text.js";
import { Assembly } from "./assembly.js";
import { cacheFolder } from "./cache-folder.js";
import { Builder, type BuilderOptions } from "./compile/builder.js";
import { librariesOf } from "./libraries/libraries.js";
import { planLooseFiles, planLooseFolder } from "./loose-plan.js";
import { isWithin, pathFrom } from "./paths.js";
import type { Plan } from "./plan.js";
import { planProject, warnOfOldOutput } from "./project-plan.js";
import type { PreparedInputs, PrepareOptions } from "./request.js";
import { SOURCE_NAME } from "./source-files.js";
import { plansFor, readIndex } from "./staged.js";
import { Store } from "./store.js";
import { Surveyor } from "./survey.js";
import { Targets } from "./targets.js";
import { Tree } from "./tree.js";

/**
 * Turns projects and sources into classes to check, and compiles into the cache what the build has not.
 * @throws UsageError if `staged` is asked for and git's index cannot be read.
 */
export async function prepareInputs(request: PrepareOptions): Promise<PreparedInputs> {
  const preparation = new Preparation(request);
  try {
    return await preparation.run();
  } catch (error) {
    preparation.store.dispose();
    throw error;
  }
}

class Preparation {
  readonly store: Store;
  private readonly root: string;
  private readonly cache: string | undefined;
  private readonly problems = new Problems();
  private readonly announce = (phase: string): void => this.request.onProgress?.({ phase, done: 0, total: 0 });

  constructor(private readonly request: PrepareOptions) {
    this.root = realPath(request.root);
    this.cache = request.noCache ? undefined : cacheFolder(this.root);
    this.store = new Store(this.cache, this.problems);
  }

  async run(): Promise<PreparedInputs> {
    const { request, root, store, problems } = this;
    const { config, signal } = request;
    const index = request.staged ? await readIndex(root, store, signal) : undefined;
    const tree = index?.tree ?? new Tree();
    const named = (request.paths ?? []).filter((path) => index !== undefined && SOURCE_NAME.test(path));
    const staged = named.length > 0 ? named.map((path) => realPath(resolve(root, path))) : index?.staged;
    for (const file of staged ?? []) if (!tree.has(file)) problems.error(file, "it is not in git's index");
    const targets = new Targets(root, tree, problems);
    const given = (request.paths ?? []).filter((path) => !named.includes(path));
    const paths = given.length > 0 ? given : (config.paths ?? []);
    if (staged?.length !== 0) {
      for (const path of paths) await targets.add(path);
      if (paths.length === 0) await targets.addDefault();
    }
    const classpath = [...(request.classpath ?? []), ...(config.classpath ?? [])];
    const sourcepath = [...(request.sourcepath ?? []), ...(config.sourcepath ?? [])];
    const all = await this.plan(targets, tree, this.absolute(sourcepath));
    const plans = staged === undefined ? all : plansFor(staged, all, problems);

    // Outside a repository, the paths in a report should still not depend on the folder that it was made in.
    const base =
      repositoryRoot(root) ?? all.map(({ project }) => project?.top).find((top) => top && !isWithin(top, root)) ?? root;
    const nameOf = (file: string): string => reportedPath(file, base) ?? file;
    const assembly = new Assembly(new Builder(this.builderOptions(tree, classpath)), config, root, nameOf, problems);
    const runsBuildTool = request.runsProjectCode && config.buildTool === true;
    for (const plan of plans) {
      const context = { store, tree, problems, runsBuildTool, announce: this.announce, signal };
      await assembly.add(plan, plan.project ? await librariesOf(plan.project, context) : {});
    }
    if (staged === undefined) this.reportEmpty(plans, assembly, targets);

    if (config.encoding !== undefined && !/^utf/i.test(config.encoding) && !legacyDecoder(config.encoding)) {
      problems.warning("", `Node knows no encoding "${config.encoding}", so only javac is told of it`);
    }

    const jdk = request.jdk ?? config.jdk;
    return {
      options: {
        paths: [...this.asGiven(targets.plain), ...assembly.checked],
        classpath: [...assembly.unchecked, ...this.asGiven(classpath), ...assembly.libraryFiles],
        sourcepath: this.asGiven(sourcepath),
        resources: resourcesOf(plans),
        jdk: jdk === undefined ? undefined : this.asGiven([jdk])[0],
        knownSources: { folder: base, encoding: config.encoding, files: assembly.sources },
        cache: this.cache,
      },
      problems: problems.list().map((problem) => ({ ...problem, file: this.nameInProblem(problem.file, base) })),
      watched: watchedBy(all, targets, this.absolute([...targets.plain, ...classpath])),
      base,
      stale: assembly.stale,
      ...(staged && { stagedFiles: staged.map(nameOf) }),
      dispose: () => store.dispose(),
    };
  }

  private async plan(targets: Targets, tree: Tree, sourcepath: readonly string[]): Promise<Plan[]> {
    const { problems } = this;
    const context = { surveyor: new Surveyor(tree, this.store, problems), tree, problems };
    const plans: Plan[] = [];
    for (const [found, scopes] of targets.projects) {
      for (const { severity, file, message } of found.problems.list()) problems[severity](file, message);
      plans.push(await planProject(found.project, scopes, this.request.config, context));
    }
    for (const loose of targets.looseFolders) {
      const plan = planLooseFolder(loose, this.request.config, context);
      if (plan === undefined) targets.plain.push(loose.given);
      else plans.push(plan);
    }
    if (targets.looseFiles.length > 0) plans.push(planLooseFiles(targets.looseFiles.toSorted(), sourcepath, context));
    for (const [{ project }, paths] of targets.outputs) await warnOfOldOutput(project, paths, context);
    return plans;
  }

  private builderOptions(tree: Tree, classpath: readonly string[]): BuilderOptions {
    const { config, runsProjectCode, jdk = runsProjectCode ? config.jdk : undefined, signal } = this.request;
    const toAllow = (what: string, key: "annotationProcessors" | "buildTool", flag: string): string | undefined =>
      config[key] !== true
        ? `let Interlint run ${what} with ${flag} or "${key}": true in interlint.config.json`
        : runsProjectCode
          ? undefined
          : "allow this project's code to run";
    return {
      store: this.store,
      tree,
      jdk: jdk === undefined ? undefined : resolve(this.root, jdk),
      classpath: this.absolute(classpath),
      encoding: config.encoding,
      runsProcessors: runsProjectCode && config.annotationProcessors === true,
      toAllow: {
        processors: toAllow("annotation processors", "annotationProcessors", "--annotation-processors"),
        buildTool: toAllow("the build tool", "buildTool", "--build-tool"),
      },
      announce: this.announce,
      signal,
    };
  }

  private reportEmpty(plans: readonly Plan[], { checked }: Assembly, targets: Targets): void {
    if (checked.size > 0 || targets.plain.length > 0) return;
    if (this.problems.list().some(({ severity }) => severity === "error")) return;
    const [place = this.root] = [
      ...[...targets.projects.values()].flat(),
      ...targets.looseFolders.map(({ folder }) => folder),
      ...targets.looseFiles,
    ];
    const hint = plans.some(({ surveys }) => surveys.some(({ units }) => units.some(({ isGenerated }) => isGenerated)))
      ? "; --generated adds generated code"
      : targets.looseFiles.length > 0
        ? ""
        : "; --tests adds test code";
    this.problems.error(place, `there is no code to check${hint}`);
  }

  private absolute(paths: readonly string[]): string[] {
    return paths.map((path) => resolve(this.root, path));
  }

  /** Problems name a file as the user did, where that means the same. */
  private asGiven(paths: readonly string[]): string[] {
    return realPath(".") === this.root ? [...paths] : this.absolute(paths);
  }

  private nameInProblem(file: string, base: string): string {
    return isWithin(file, base) && file !== base ? pathFrom(base, file) : file;
  }
}

/** What the build has copied, and perhaps filtered, comes before what it was copied from. */
function resourcesOf(plans: readonly Plan[]): string[] {
  const sets = plans.flatMap(({ project, surveys }) => (project ? surveys.map(({ set }) => set) : []));
  const beside = sets.flatMap(({ roots }) => roots.map((root) => join(dirname(root), "resources")));
  return [...new Set([...sets.flatMap(({ outputs }) => outputs), ...beside])];
}

function watchedBy(plans: readonly Plan[], { looseFolders }: Targets, named: readonly string[]): string[] {
  const watched = plans.flatMap(({ project, surveys }) => [
    ...(project?.buildFiles ?? []),
    ...surveys.flatMap(({ set, units }) =>
      project ? [...set.roots, ...set.outputs] : units.map(({ file }) => dirname(file)),
    ),
  ]);
  const folders = looseFolders.map(({ folder }) => folder);
  const outside = watched.filter((path) => !folders.some((folder) => isWithin(path, folder)));
  return [...new Set([...outside, ...folders, ...named.map((path) => path.replace(/[\\/]\*$/, ""))])];
}
