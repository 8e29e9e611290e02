import { readdirSync, readFileSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, dirname, join, normalize } from "node:path";
import pLimit from "p-limit";
import { FormatError } from "../classfile/format-error.js";
import { ARCHIVE_NAME, type ClassEntry, classesIn, isClassName } from "./class-entries.js";
import { filesBelow, isFile } from "./folder.js";
import { LIMITS, mebibytes } from "./limits.js";
import { causeOf, Problems } from "./problem.js";
import { hasContent, type Listings } from "./unchanged.js";

const SOURCE_NAME = /\.(java|kt|scala|groovy)$/;

/** Finds the classes to report on. The result does not depend on the order of `paths`. */
export async function findInputs(
  paths: readonly string[],
  jobs: number,
  problems: Problems,
  listings?: Listings,
): Promise<ClassEntry[]> {
  const finder = new ClassFinder(jobs, problems, listings);
  const unique = [...new Set(paths.map((path) => normalize(path)))].sort();
  return (await Promise.all(unique.map((path) => finder.find(path, true)))).flat();
}

/** Finds the classes of dependencies, in class path order. */
export async function findDependencies(
  paths: readonly string[],
  jobs: number,
  problems: Problems,
  listings?: Listings,
): Promise<ClassEntry[]> {
  const finder = new ClassFinder(jobs, problems, listings);
  return (await Promise.all(expandWildcards(paths, problems).map((path) => finder.find(path, false)))).flat();
}

/** As with `java`, `lib/*` stands for the jars in `lib`. */
export function expandWildcards(paths: readonly string[], problems: Problems): string[] {
  return paths.flatMap((path) => {
    if (basename(path) !== "*") return [path];
    const names = problems.attempt(path, () => readdirSync(dirname(path))) ?? [];
    return names
      .filter((name) => ARCHIVE_NAME.test(name))
      .map((name) => join(dirname(path), name))
      .sort();
  });
}

class ClassFinder {
  private readonly limit: ReturnType<typeof pLimit>;

  constructor(
    jobs: number,
    private readonly problems: Problems,
    private readonly listings: Listings | undefined,
  ) {
    this.limit = pLimit(jobs);
  }

  async find(path: string, mustHoldClasses: boolean): Promise<ClassEntry[]> {
    const stats = this.problems.attempt(path, () => statSync(path));
    if (stats === undefined) return [];
    if (stats.isDirectory()) return this.inFolder(path, mustHoldClasses);
    if (!stats.isFile()) this.problems.error(path, "it is neither a file nor a folder");
    else if (SOURCE_NAME.test(path)) this.problems.error(path, "it is a source file; compile it and check the classes");
    else return this.inFile(path, mustHoldClasses);
    return [];
  }

  private async inFolder(folder: string, mustHoldClasses: boolean): Promise<ClassEntry[]> {
    const image = join(folder, "lib", "modules");
    if (isFile(image) && isFile(join(folder, "release"))) return this.inFile(image, mustHoldClasses);
    const loose: ClassEntry[] = [];
    const archives: Promise<ClassEntry[]>[] = [];
    let hasSources = false;
    for (const file of filesBelow(folder, (path, error) => this.problems.error(path, causeOf(error)))) {
      if (basename(file).startsWith("._")) continue;
      if (isClassName(file)) {
        const read = (known?: Buffer): Buffer => (known && hasContent(file, known) ? known : readClassFile(file));
        loose.push({ container: file, origin: file, impliedName: undefined, read });
      } else if (ARCHIVE_NAME.test(file)) archives.push(this.inFile(file, false));
      else hasSources ||= SOURCE_NAME.test(file);
    }
    const classes = loose.concat((await Promise.all(archives)).flat());
    if (mustHoldClasses && classes.length === 0) {
      this.problems.error(folder, `no class files in this folder${hasSources ? "; build its sources first" : ""}`);
    }
    return classes;
  }

  private inFile(file: string, mustHoldClasses: boolean): Promise<ClassEntry[]> {
    return this.limit(async () => {
      const listed = this.listings?.ifUnchanged(file);
      if (listed) return listed;
      let bytes: Buffer;
      try {
        if (!statSync(file).isFile()) throw new FormatError("it is not a regular file");
        bytes = file.endsWith(".class") ? readClassFile(file) : await readFile(file);
      } catch (error) {
        this.problems.error(file, causeOf(error));
        return [];
      }
      const met = new Problems();
      const classes = classesIn(file, bytes, met);
      for (const { severity, file, message } of met.list()) this.problems[severity](file, message);
      if (classes.length > 0 && met.count === 0) this.listings?.add(file, bytes, classes);
      if (mustHoldClasses && classes.length === 0 && met.count === 0) {
        this.problems.error(file, "no class files in this archive");
      }
      return classes;
    });
  }
}

export function readClassFile(file: string): Buffer {
  const stats = statSync(file);
  if (!stats.isFile()) throw new FormatError("it is not a regular file");
  if (stats.size > LIMITS.entryBytes) {
    throw new FormatError(`it is larger than the limit of ${mebibytes(LIMITS.entryBytes)}`);
  }
  return readFileSync(file);
}
