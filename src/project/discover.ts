import { basename, dirname, join } from "node:path";
import { isFile, isFolder } from "../classpath/folder.js";
import { Problems } from "../classpath/problem.js";
import { repositoryRoot } from "../classpath/repository.js";
import type { Project } from "./model.js";
import { foldersUp, isWithin } from "./paths.js";
import type { Tree } from "./tree.js";

const GRADLE_SETTINGS = ["settings.gradle", "settings.gradle.kts"];
const GRADLE_FILES = [...GRADLE_SETTINGS, "build.gradle", "build.gradle.kts"];
/** A build file in such a folder is a copy, a template or a test's input. */
const NO_PROJECT_FOLDER = /(^|[\\/])(META-INF|target|build|buildSrc|resources|src[\\/](it|test))([\\/]|$)/;

export interface Found {
  readonly project: Project;
  /** Those of its build files. They matter only if the project is checked. */
  readonly problems: Problems;
}

/** Finds Maven and Gradle projects by their build files, and runs nothing. */
export class Discovery {
  private readonly byTop = new Map<string, Promise<Found>>();

  constructor(private readonly tree: Tree) {}

  /** The project of the nearest build file at or above `folder`, from the outermost build that includes it. */
  async around(folder: string): Promise<Found | undefined> {
    const above = foldersUp(folder, repositoryRoot(folder));
    const nearest = above.find((each) => toolIn(each) !== undefined);
    if (nearest === undefined) return undefined;
    const isMaven = toolIn(nearest) === "Maven";
    const outer = above.slice(above.indexOf(nearest));
    // Gradle takes the nearest settings file. Maven has no such mark, and any POM further up may list the module.
    const tops = isMaven
      ? outer.filter((each) => hasAny(each, ["pom.xml"])).reverse()
      : outer.filter((each) => hasAny(each, GRADLE_SETTINGS)).slice(0, 1);
    for (const top of tops) {
      const found = await this.at(top, isMaven);
      if (found.project.moduleFolders.includes(nearest)) return found;
    }
    return this.at(nearest, isMaven);
  }

  /** The outermost projects among `files`, which lie below `folder`. */
  async among(files: readonly string[], folder: string): Promise<Found[]> {
    const homes = files
      .filter((file) => ["pom.xml", ...GRADLE_FILES].includes(basename(file)))
      .map(dirname)
      .filter((home) => home !== folder && !NO_PROJECT_FOLDER.test(home.slice(folder.length)));
    const tops = homes.filter((home) => !homes.some((other) => other !== home && isWithin(home, other)));
    const found = await Promise.all([...new Set(tops)].map((top) => this.at(top, toolIn(top) === "Maven")));
    const isModuleOf = ({ project }: Found, other: Found): boolean => other.project.moduleFolders.includes(project.top);
    return found.filter((each) => !found.some((other) => isModuleOf(each, other) && !isModuleOf(other, each)));
  }

  private at(top: string, isMaven: boolean): Promise<Found> {
    const read = async (): Promise<Found> => {
      const problems = new Problems();
      const readProject = isMaven
        ? (await import("./maven/project.js")).readMavenProject
        : (await import("./gradle/project.js")).readGradleProject;
      return { project: readProject(top, this.tree, problems), problems };
    };
    const key = `${isMaven}:${top}`;
    if (!this.byTop.has(key)) this.byTop.set(key, read());
    return this.byTop.get(key)!;
  }
}

function hasAny(folder: string, names: readonly string[]): boolean {
  return names.some((name) => isFile(join(folder, name)));
}

/** Where there are build files for both, Gradle counts if only it has been run. */
function toolIn(folder: string): Project["tool"] | undefined {
  const [isMaven, isGradle] = [hasAny(folder, ["pom.xml"]), hasAny(folder, GRADLE_FILES)];
  if (!isMaven || !isGradle) return isMaven ? "Maven" : isGradle ? "Gradle" : undefined;
  const exists = (name: string): boolean => isFolder(join(folder, name));
  return (exists("build") || exists(".gradle")) && !exists("target") ? "Gradle" : "Maven";
}
