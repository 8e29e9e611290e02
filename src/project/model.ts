import type { LocalRepository } from "./libraries/local-repository.js";

/** What the build tells javac, as far as it changes the classes or decides whether they compile. */
export interface JavacSettings {
  readonly encoding?: string;
  /** The Java version of the language and the class files. */
  readonly version?: number;
  /** The version is given as `--release`, which also hides newer and internal APIs. */
  readonly isRelease?: boolean;
  /** The build's own arguments. Only harmless ones are passed on. */
  readonly arguments?: readonly string[];
}

/** Sources that are compiled together, such as a module's main or test code. All paths are absolute. */
export interface SourceSet {
  /** Unique in a project. */
  readonly id: string;
  /** The module's folder. */
  readonly folder: string;
  /** Such as `target`. Sources in it are generated. */
  readonly buildFolder: string;
  readonly isTest: boolean;
  readonly roots: readonly string[];
  /** Globs, from a root, for the files that the build does not compile. */
  readonly excludes: readonly string[];
  /** The folders that the build writes its classes to. */
  readonly outputs: readonly string[];
  /** The ids of the source sets that it directly depends on. */
  readonly needs: readonly string[];
  readonly javac: JavacSettings;
  /** Builds it, if run in the project's top folder. */
  readonly buildCommand: string;
}

/** What a source set needs from outside the project. */
export interface Libraries {
  readonly classpath: readonly string[];
  /** If empty, processors are looked for on the class path. */
  readonly processors: readonly string[];
  /** The coordinates of what was not found. */
  readonly missing: readonly string[];
}

/** By the id of the source set. */
export type LibrariesBySet = Readonly<Record<string, Libraries>>;

export const NO_LIBRARIES: Libraries = { classpath: [], processors: [], missing: [] };

export interface Project {
  readonly tool: "Maven" | "Gradle";
  readonly top: string;
  /** Also of the modules that only gather others. */
  readonly moduleFolders: readonly string[];
  readonly sets: readonly SourceSet[];
  /** All that the layout and the libraries are read from. */
  readonly buildFiles: readonly string[];
  /** The jars that the build files name by path or by folder. */
  readonly localLibraries: readonly string[];
  readonly repository: LocalRepository;
  /** Works the libraries out from the build files and the local repository, and runs nothing. */
  resolveOffline(): Promise<LibrariesBySet>;
  /** @throws ToolFailure */
  askBuildTool(scratch: string, signal: AbortSignal | undefined): Promise<LibrariesBySet>;
}

/** The set, then all that it depends on, the nearest first. */
export function withNeeds(set: SourceSet, sets: readonly SourceSet[]): SourceSet[] {
  const reached = new Set([set]);
  for (const { needs } of reached) for (const other of sets) if (needs.includes(other.id)) reached.add(other);
  return [...reached];
}

/** Reads `1.8`, `17`, `JavaVersion.VERSION_1_8` and the like. */
export function javaVersion(text: string | undefined): number | undefined {
  const digits = /^(?:(?:JavaVersion\.)?VERSION_)?(?:1[._](?=\d))?(\d+)(?:\.\d+)*$/.exec(text?.trim() ?? "")?.[1];
  return digits === undefined ? undefined : Number(digits);
}
