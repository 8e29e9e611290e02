import { basename, dirname, join, resolve } from "node:path";
import { ARCHIVE_NAME } from "../classpath/class-entries.js";
import { isFile, isFolder } from "../classpath/folder.js";
import type { Problems } from "../classpath/problem.js";
import { realPath } from "../classpath/repository.js";
import { Discovery, type Found } from "./discover.js";
import { isWithin } from "./paths.js";
import { SOURCE_NAME } from "./source-files.js";
import { isClassFile, isSourceFile } from "./survey.js";
import type { Tree } from "./tree.js";

const BUILD_FILE_NAME = /^(pom\.xml|(build|settings)\.gradle(\.kts)?)$/;

export interface LooseFolder {
  readonly given: string;
  readonly folder: string;
  readonly files: readonly string[];
}

/** What the paths that the user gave turn out to be. */
export class Targets {
  /** Classes and archives, which are read as they are. Each is as it was given. */
  readonly plain: string[] = [];
  /** The folders and files that are asked for in each project. */
  readonly projects = new Map<Found, string[]>();
  /** The projects whose own class folders or jars are among `plain`, with those. */
  readonly outputs = new Map<Found, string[]>();
  readonly looseFolders: LooseFolder[] = [];
  readonly looseFiles: string[] = [];
  private readonly discovery: Discovery;

  constructor(
    private readonly root: string,
    private readonly tree: Tree,
    private readonly problems: Problems,
  ) {
    this.discovery = new Discovery(tree);
  }

  /** With no path given, a folder in a project stands for all of it, unless it is a folder of classes or jars. */
  async addDefault(): Promise<void> {
    const found = await this.discovery.around(this.root);
    const isWhole =
      found !== undefined &&
      this.hasSources(found) &&
      (this.covers(found, this.root) || !this.tree.filesBelow(this.root).some(isCompiled));
    if (isWhole) this.ask(found, this.projects, found.project.top);
    else await this.add(".");
  }

  async add(given: string): Promise<void> {
    const named = realPath(resolve(this.root, given));
    const path = BUILD_FILE_NAME.test(basename(named)) && this.tree.has(named) ? dirname(named) : named;
    const isSource = SOURCE_NAME.test(path) && this.tree.has(path);
    const isJdk =
      ["bin/java", "bin/java.exe"].some((program) => isFile(join(path, program))) && isFile(join(path, "release"));
    if (isJdk || (!isSource && !isFolder(path))) return this.addPlain(given, path, undefined);
    const found = await this.discovery.around(isSource ? dirname(path) : path);
    if (found !== undefined && this.covers(found, path)) return this.ask(found, this.projects, path);
    if (isSource) return void this.looseFiles.push(path);
    if (found?.project.sets.some(({ buildFolder }) => isWithin(path, buildFolder)))
      return this.addPlain(given, path, found);

    const files = this.tree.filesBelow(path);
    const below = (await this.discovery.among(files, path)).filter((each) => this.hasSources(each));
    for (const each of below) this.ask(each, this.projects, each.project.top);
    if (below.length > 0) {
      const homes = below.flatMap(({ project }) => project.moduleFolders);
      const other = files.find(
        (file) => (isCompiled(file) || isSourceFile(file)) && !homes.some((home) => isWithin(file, home)),
      );
      if (other !== undefined)
        this.problems.warning(
          other,
          "this and all other code outside the projects is left out; name its folder to check it",
        );
      return;
    }
    if (files.some(isSourceFile)) this.looseFolders.push({ given, folder: path, files });
    else await this.addPlain(given, path, found);
  }

  private async addPlain(given: string, path: string, known: Found | undefined): Promise<void> {
    this.plain.push(given);
    const found =
      known ?? (/[\\/](target|build)[\\/]/.test(path) ? await this.discovery.around(dirname(path)) : undefined);
    if (found !== undefined) this.ask(found, this.outputs, path);
  }

  private covers(found: Found, path: string): boolean {
    const { moduleFolders, sets } = found.project;
    if (moduleFolders.includes(path)) return this.hasSources(found);
    const inRoot = sets.some(({ roots }) => roots.some((root) => isWithin(path, root)));
    const aboveRoot = sets.some(
      ({ roots, buildFolder }) => !isWithin(path, buildFolder) && roots.some((root) => isWithin(root, path)),
    );
    return inRoot || aboveRoot;
  }

  /** Beside a build file with no sources, classes and jars are just that. A broken build file has to be reported. */
  private hasSources({ project, problems }: Found): boolean {
    const hasAny = (folder: string): boolean => this.tree.filesBelow(folder).some(isSourceFile);
    return (
      problems.count > 0 ||
      project.sets.some(({ roots }) => roots.some(hasAny)) ||
      (project.sets.some(({ outputs }) => outputs.some(isFolder)) && hasAny(project.top))
    );
  }

  private ask(found: Found, scopes: Map<Found, string[]>, path: string): void {
    scopes.set(found, [...(scopes.get(found) ?? []), path]);
  }
}

function isCompiled(file: string): boolean {
  return isClassFile(file) || ARCHIVE_NAME.test(file);
}
