import { statSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { ACC_STATIC, ACC_SYNTHETIC } from "../classfile/access-flags.js";
import type { ClassFile } from "../classfile/class-file.js";
import type { LoadedClass } from "./class-path.js";
import { isFile, isFolder } from "./folder.js";
import type { KnownSource, KnownSources } from "./known-sources.js";
import { causeOf, type Problems } from "./problem.js";
import { realPath, reportedPath, repositoryRoot } from "./repository.js";
import {
  type Candidate,
  candidateOnDisk,
  indexArchive,
  indexFolder,
  SOURCE_FILE_NAME,
  type SourceIndex,
} from "./source-index.js";
import { moduleSourceRoots, sourceArchivesBeside, sourceRootsIn } from "./source-layouts.js";

export interface SourceFile {
  /** Relative to the repository or the working directory if the file lies there; else the package path and name. */
  readonly path: string;
  /** Only for a plain file on disk. */
  readonly diskPath: string | undefined;
  /** The class is known to be compiled from this text, whatever the times of the files say. */
  readonly isCurrent: boolean;
  /** Absent if the source was not found. */
  lines(): readonly string[] | undefined;
}

/** How many files are looked at in a folder that the user did not name. */
const SEARCH_LIMIT = 100_000;
const VERSIONED = /(?:^|[\\/])META-INF[\\/]versions[\\/](\d+)[\\/]/;

/** What a class file tells of its source. */
interface Wanted {
  readonly file: ClassFile;
  readonly packagePath: string;
  readonly fileName: string;
  /** The package path and the file name. */
  readonly path: string;
  /** The real path of the class file, or of the archive that holds it. */
  readonly container: string;
  /** The Java version that the class is for, in a multi-release jar. */
  readonly release: string | undefined;
}

/** Finds the source of a class. It reads nothing until asked, and finds nothing rather than a doubtful file. */
export class Sources {
  private readonly sourcepath: readonly string[];
  private readonly byClass = new Map<ClassFile, SourceFile>();
  private readonly indexes = new Map<string, SourceIndex>();
  private readonly onDisk = new Map<string, Candidate>();
  private readonly folder: string;
  private byClassFile: Map<string, KnownSource> | undefined;

  constructor(
    sourcepath: readonly string[],
    private readonly problems: Problems,
    private readonly known?: KnownSources,
  ) {
    this.folder = known?.folder ?? ".";
    this.sourcepath = sourcepath.filter((path) => {
      const stats = problems.attempt(path, () => statSync(path));
      if (stats === undefined) return false;
      if (stats.isDirectory() || stats.isFile()) return true;
      problems.error(path, "it is neither a file nor a folder");
      return false;
    });
  }

  find(loaded: LoadedClass): SourceFile {
    let source = this.byClass.get(loaded.file);
    if (source === undefined) {
      const wanted = describe(loaded);
      const known = this.knownSourceOf(loaded);
      const found = known
        ? this.candidate(known.content ?? known.file, known.encoding)
        : SOURCE_FILE_NAME.test(wanted.fileName)
          ? this.search(wanted)
          : undefined;
      const diskPath = found?.archive === undefined ? found?.path : undefined;
      const path = (diskPath && reportedPath(known?.file ?? diskPath, this.folder)) ?? wanted.path;
      source = { path, diskPath, isCurrent: known !== undefined, lines: () => found?.lines() };
      this.byClass.set(loaded.file, source);
    }
    return source;
  }

  private knownSourceOf({ entry }: LoadedClass): KnownSource | undefined {
    this.byClassFile ??= new Map(this.known?.files.flatMap((source) => source.classes.map((path) => [path, source])));
    return this.byClassFile.get(entry.container);
  }

  private search(wanted: Wanted): Candidate | undefined {
    return (
      firstOf(this.sourcepath, (root) => this.inSourcepath(root, wanted)) ??
      firstOf(sourceArchivesBeside(wanted.container).filter(isFile), (zip) => this.inArchive(zip, wanted, "warning")) ??
      this.byLayout(wanted) ??
      firstOf(searchRoots(wanted, this.folder), (root) => {
        const namesakes = this.inFolder(root, wanted, SEARCH_LIMIT);
        const plausible = namesakes.filter((candidate) => fitsRelease(candidate, wanted, root));
        return nearest(
          plausible.filter((candidate) => couldDeclare(candidate, wanted)),
          wanted,
        );
      })
    );
  }

  private inSourcepath(root: string, wanted: Wanted): Candidate | undefined {
    if (!isFolder(root)) return this.inArchive(root, wanted, "error");
    const folder = realPath(root);
    return this.at(join(folder, wanted.path), wanted) ?? nearest(this.inFolder(folder, wanted, Infinity), wanted);
  }

  private inArchive(archive: string, wanted: Wanted, ifBroken: "error" | "warning"): Candidate | undefined {
    const namesakes = this.lookUp(archive, wanted, () => {
      try {
        return indexArchive(archive, this.problems, this.known?.encoding);
      } catch (error) {
        this.problems[ifBroken](archive, causeOf(error));
        return new Map();
      }
    }).filter((candidate) => fitsRelease(candidate, wanted, ""));
    return namesakes.find(({ path }) => path === wanted.path) ?? (namesakes.length === 1 ? namesakes[0] : undefined);
  }

  private inFolder(folder: string, wanted: Wanted, fileLimit: number): Candidate[] {
    return this.lookUp(folder, wanted, () => indexFolder(folder, fileLimit, this.problems, this.known?.encoding));
  }

  /** The files in `place` with the right name and package. */
  private lookUp(place: string, wanted: Wanted, build: () => SourceIndex): Candidate[] {
    const index = this.indexes.get(place) ?? build();
    this.indexes.set(place, index);
    return index.get(wanted.fileName)?.filter((candidate) => isInPackage(candidate, wanted)) ?? [];
  }

  private byLayout(wanted: Wanted): Candidate | undefined {
    const { container, release } = wanted;
    const output = outputOf(wanted);
    const below = (root: string): Candidate | undefined => this.at(join(root, wanted.path), wanted);
    return (
      firstOf(moduleSourceRoots(output, release), below) ??
      (container.endsWith(".class") ? this.at(join(dirname(container), wanted.fileName), wanted) : undefined) ??
      firstOf(sourceRootsIn(dirname(output), "main", release), (root) => {
        const candidate = below(root);
        return candidate && couldDeclare(candidate, wanted) ? candidate : undefined;
      })
    );
  }

  private at(path: string, wanted: Wanted): Candidate | undefined {
    if (!isFile(path)) return undefined;
    const candidate = this.candidate(path, this.known?.encoding);
    return isInPackage(candidate, wanted) ? candidate : undefined;
  }

  private candidate(path: string, encoding: string | undefined): Candidate {
    const candidate = this.onDisk.get(path) ?? candidateOnDisk(path, this.problems, encoding);
    this.onDisk.set(path, candidate);
    return candidate;
  }
}

function describe({ file, entry }: LoadedClass): Wanted {
  // Names come from the class file, so none of their parts may lead out of a source root.
  const parts = file.name.split(/[\\/]/);
  const simpleName = parts.pop() ?? "";
  const packagePath = parts.filter((part) => !/^\.{0,2}$/.test(part)).join("/");
  const topLevelName = file.nesting || file.enclosing ? simpleName.replace(/(?<=[^$])\$.*/s, "") : simpleName;
  // Some compilers record a whole path, and obfuscators a placeholder such as "SourceFile".
  const recorded = file.sourceFile?.split(/[\\/]/).at(-1) ?? "";
  const fileName = /.\.\w+$/.test(recorded) ? recorded : `${topLevelName}.java`;
  return {
    file,
    packagePath,
    fileName,
    path: packagePath === "" ? fileName : `${packagePath}/${fileName}`,
    container: realPath(entry.container),
    release: VERSIONED.exec(entry.origin)?.[1],
  };
}

/** What the build wrote: the archive, or the folder at the top of a loose class's package. */
function outputOf({ container, packagePath, release }: Wanted): string {
  if (!container.endsWith(".class")) return container;
  const folder = dirname(container);
  const suffix = join(sep, release === undefined ? "" : `META-INF/versions/${release}`, packagePath);
  return suffix !== sep && folder.endsWith(suffix) ? folder.slice(0, -suffix.length) : folder;
}

function searchRoots({ container }: Wanted, folder: string): string[] {
  const workingDirectory = realPath(folder);
  const roots = [repositoryRoot(dirname(container)), repositoryRoot(workingDirectory) ?? workingDirectory];
  return roots.filter((root) => root !== undefined);
}

function isInPackage(candidate: Candidate, wanted: Wanted): boolean {
  return candidate.read()?.packagePath === wanted.packagePath;
}

/** The source of a versioned class has the version in its folder's name, as in `java11`; the base source is wrong. */
function fitsRelease({ path }: Candidate, { release }: Wanted, root: string): boolean {
  const folder = dirname(path.slice(root.length));
  if (release === undefined) return !VERSIONED.test(path);
  return folder.split(/\D+/).includes(release);
}

const wordsIn = new WeakMap<Candidate, ReadonlySet<string>>();

/** Tells a Java file from a mere namesake: it names every instance field that the class's author declared. */
function couldDeclare(candidate: Candidate, { file, fileName }: Wanted): boolean {
  if (!fileName.endsWith(".java")) return true;
  const words = wordsIn.get(candidate) ?? new Set(candidate.read()?.text.match(/\w+/g));
  wordsIn.set(candidate, words);
  return file.fields.every(
    ({ access, name }) => access & (ACC_STATIC | ACC_SYNTHETIC) || !/^\w+$/.test(name) || words.has(name),
  );
}

/** The file that shares the most folders with the class's container, if just one does. */
function nearest(candidates: readonly Candidate[], { container }: Wanted): Candidate | undefined {
  const folders = container.split(sep);
  const shared = candidates.map(({ path }) => path.split(sep).findIndex((part, depth) => part !== folders[depth]));
  const most = shared.reduce((a, b) => Math.max(a, b), 0);
  const best = candidates.filter((_, index) => shared[index] === most);
  return best.length === 1 ? best[0] : undefined;
}

function firstOf(places: readonly string[], look: (place: string) => Candidate | undefined): Candidate | undefined {
  for (const place of places) {
    const found = look(place);
    if (found) return found;
  }
  return undefined;
}
