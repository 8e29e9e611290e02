import { basename, join, resolve } from "node:path";
import { isFolder } from "../../classpath/folder.js";
import type { Problems } from "../../classpath/problem.js";
import { foldersIn } from "../paths.js";
import type { Tree } from "../tree.js";
import { parseProperties, parseScript, type Statement, stringsIn, Variables } from "./script.js";

/** A Gradle project, which Maven would call a module. */
export interface Module {
  /** Such as `:` or `:core:api`. */
  readonly path: string;
  readonly folder: string;
  /** Those of its own script, after those that its parents and convention plugins apply to it. */
  readonly statements: readonly Statement[];
  readonly variables: Variables;
}

const SHARED_BLOCK = /^(allprojects|subprojects|configure\(.*\)|project\(.*\))$/;
/** An `include` that is computed, as in a loop over the folders, is taken to find the scripts this far down. */
const SEARCH_DEPTH = 3;

/** The modules of the build in `top`, and the files that tell of them. */
export class GradleBuild {
  readonly files = new Set<string>();
  readonly modules: Module[];
  /** The folders of the builds that this one includes, apart from those that hold its plugins. */
  readonly included: string[];
  private readonly scripts = new Map<string, Statement[]>();
  private readonly conventions: readonly string[];

  constructor(
    readonly top: string,
    private readonly tree: Tree,
    private readonly problems: Problems,
  ) {
    const settings = this.scriptAt(join(top, "settings.gradle"));
    const builds = settings.filter(({ text }) => /^includeBuild\b/.test(text));
    const foldersOf = (statements: readonly Statement[]): string[] =>
      statements.flatMap(({ text }) => stringsIn(text).slice(0, 1)).map((path) => resolve(top, path));
    const logic = foldersOf(
      builds.filter(({ within, text }) => within.length > 0 || /logic|convention|plugin/.test(text)),
    );
    this.included = foldersOf(builds).filter((folder) => !logic.includes(folder));
    this.conventions = [join(top, "buildSrc"), ...logic]
      .flatMap((folder) => [folder, ...foldersIn(folder)])
      .flatMap((folder) => tree.filesBelow(join(folder, "src", "main")));
    for (const file of this.conventions) this.files.add(file);

    const constants = this.conventions
      .filter((file) => /\.(kt|groovy)$/.test(file))
      .flatMap((file) => this.parse(file));
    const shared = new Variables()
      .with(parseProperties(this.text(join(top, "gradle.properties"))))
      .with(["rootDir", "settingsDir", "rootProject.projectDir"].map((name) => [name, top]))
      .withThoseOf([...constants, ...settings]);
    const folders = this.foldersByPath(settings, shared);
    const inherited = shared.withThoseOf(this.ownStatements(top, shared));
    this.modules = [...folders].map(([path, folder]) => {
      const local = inherited
        .with(parseProperties(this.text(join(folder, "gradle.properties"))))
        .with(Object.entries({ projectDir: folder, name: basename(folder) }));
      const fromAbove = [...folders].flatMap(([other, at]) =>
        this.ownStatements(at, inherited).flatMap((statement) => appliedTo(path, other, statement)),
      );
      const own = this.ownStatements(folder, local).filter(({ within }) => !SHARED_BLOCK.test(within[0] ?? ""));
      const statements = this.withConventions([...fromAbove, ...own], new Set());
      return { path, folder, statements, variables: local.withThoseOf(statements).with([["name", basename(folder)]]) };
    });
  }

  /** Empty if there is no such file. */
  text(file: string): string {
    this.files.add(file);
    return this.tree.has(file) ? (this.problems.attempt(file, () => this.tree.text(file)) ?? "") : "";
  }

  private parse(file: string): Statement[] {
    if (!this.scripts.has(file)) this.scripts.set(file, parseScript(this.text(file)));
    return this.scripts.get(file)!;
  }

  /** In whichever DSL it is written. */
  private scriptAt(file: string): Statement[] {
    return [file, `${file}.kts`].flatMap((each) => this.parse(each));
  }

  /** With those of the scripts that it applies. Large builds name each script after its module. */
  private ownStatements(folder: string, variables: Variables): Statement[] {
    const names = new Set(["build", basename(folder)]);
    const scripts = [...names].filter((name) => name !== "settings").map((name) => join(folder, `${name}.gradle`));
    return scripts
      .flatMap((file) => this.scriptAt(file))
      .flatMap((statement) => {
        const name = /^apply\W+from\b/.test(statement.text) ? stringsIn(statement.text).at(0) : undefined;
        if (name === undefined) return statement;
        const file = resolve(statement.text.includes("rootProject.file") ? this.top : folder, variables.expand(name));
        return this.parse(file).map(({ within, text }) => ({ within: [...statement.within, ...within], text }));
      });
  }

  private withConventions(statements: readonly Statement[], applied: Set<string>): Statement[] {
    return statements.flatMap((statement) => {
      const isPlugin = statement.within.at(-1) === "plugins" || /^apply\W+plugin\b/.test(statement.text);
      const id = isPlugin ? (stringsIn(statement.text).at(0) ?? statement.text.replaceAll("`", "")) : undefined;
      const file = id && this.conventions.find((each) => basename(each).replace(/\.gradle(\.kts)?$/, "") === id);
      if (!file || applied.has(file)) return statement;
      applied.add(file);
      return this.withConventions(this.parse(file), applied);
    });
  }

  private foldersByPath(settings: readonly Statement[], variables: Variables): Map<string, string> {
    const folders = new Map([[":", this.top]]);
    const pathOf = (name: string): string => `:${name.replace(/^:/, "")}`;
    let isComputed = false;
    for (const { text } of settings) {
      const strings = stringsIn(text).map((each) => variables.expand(each));
      if (/(^|\)\s*)include(Flat)?\b/.test(text)) {
        isComputed ||= strings.length === 0 || strings.some((name) => name.includes("$")) || text.includes("+");
        const parent = text.startsWith("includeFlat") ? join(this.top, "..") : this.top;
        for (const name of strings) folders.set(pathOf(name), join(parent, ...name.split(":")));
      } else if (/^(find)?project\(.*\)\??\.projectDir\s*=/i.test(text) && strings.length > 1) {
        folders.set(pathOf(strings[0]), resolve(this.top, ...strings.slice(1)));
      } else isComputed ||= /\bprojectDir\s*=/.test(text);
    }
    for (const [path, folder] of folders) if (!isFolder(folder)) folders.delete(path);
    const search = (folder: string, path: string, depth: number): void => {
      for (const child of depth < SEARCH_DEPTH ? foldersIn(folder) : []) {
        const name = basename(child);
        const has = (file: string): boolean =>
          this.tree.has(join(child, file)) || this.tree.has(join(child, `${file}.kts`));
        if (/^(\..*|src|build|buildSrc|node_modules)$/.test(name) || has("settings.gradle")) continue;
        const isModule = has("build.gradle") || has(`${name}.gradle`) || isFolder(join(child, "src", "main"));
        if (isModule && ![...folders.values()].includes(child)) folders.set(`${path}:${name}`, child);
        search(child, `${path}:${name}`, depth + 1);
      }
    };
    if (isComputed) search(this.top, "", 0);
    return folders;
  }
}

/** The statement as the module at `path` gets it from a block such as `subprojects` in the script of `owner`. */
function appliedTo(path: string, owner: string, { within: [head = "", ...within], text }: Statement): Statement[] {
  if (!SHARED_BLOCK.test(head)) return [];
  const isBelow = path !== owner && path.startsWith(owner === ":" ? ":" : `${owner}:`);
  const applies = head.startsWith("project(")
    ? stringsIn(head).some((name) => path === name || path === `:${name}`)
    : isBelow || (path === owner && head.includes("allprojects"));
  return applies ? [{ within, text }] : [];
}
