import type { KnownSources } from "../classpath/known-sources.js";
import type { ObservedGuards } from "../inference/observed.js";
import type { CustomModels } from "../program/models/custom.js";
import type { Level, Preset } from "./finding.js";
import type { Plugin } from "./plugin.js";

export interface Progress {
  /** Such as "reading classes". */
  readonly phase: string;
  readonly done: number;
  readonly total: number;
}

/** What to analyse. Relative paths start at the working directory. */
export interface InputOptions {
  /** Class files, folders, archives and JDK images to report on. */
  readonly paths: readonly string[];
  /** Dependencies: resolved, but not reported on. */
  readonly classpath?: readonly string[];
  /** Folders and archives with the sources, where they are not found by themselves. */
  readonly sourcepath?: readonly string[];
  /** Which source each class has, as `prepareInputs` finds it. Whoever makes a `Sources` hands this on. */
  readonly knownSources?: KnownSources;
  /** Folders of a project with resources, and classes that those in `paths` override. Only `confirm` reads them. */
  readonly resources?: readonly string[];
  /** A JDK whose class library is resolved as a dependency, in place of the platform data that ships with Interlint. */
  readonly jdk?: string;
  /** The team's own locks and thread-safe types. */
  readonly models?: CustomModels;
  /** A folder in which results are kept, by the content of all that they depend on. Without it, nothing is kept. */
  readonly cache?: string;
  /** How many files are read at once. */
  readonly jobs?: number;
  readonly onProgress?: (progress: Progress) => void;
}

export interface CheckOptions extends InputOptions {
  /** `recommended` unless given. */
  readonly preset?: Preset;
  /** Levels by rule id, which override the preset. */
  readonly rules?: Readonly<Record<string, Level | "off">>;
  /** Narrows what is reported on. */
  readonly scope?: Scope;
  /** These hold code, so a cache keys on `pluginsKey(plugins)` instead. */
  readonly plugins?: readonly Plugin[];
  /** The files of plugins that were not allowed to run. Each gets a warning in the result. */
  readonly skippedPlugins?: readonly string[];
  /** Turns on the rule `unused-suppression`, which reads the source of every class. */
  readonly reportUnusedSuppressions?: boolean;
}

/** Globs for the code to report on. What they leave out is still analysed, since the rest depends on it. */
export interface Scope {
  /** Where `include` and `exclude` start. The working directory unless given. */
  readonly folder?: string;
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  /** Packages and classes, such as `com.acme.core` or `*Test`. */
  readonly includeClasses?: readonly string[];
  readonly excludeClasses?: readonly string[];
}

export interface InferOptions extends InputOptions {
  /** Infers as if no `@GuardedBy` or `@Holding` were declared. */
  readonly ignoreAnnotations?: boolean;
  /** Guards that were seen at run time. They add to the evidence for a lock, and never outweigh an annotation. */
  readonly observed?: ObservedGuards;
  /** Describes only the classes that were compiled from these source files. The whole program is still analysed. */
  readonly only?: readonly string[];
}

/** Options that make no sense, such as a rule that does not exist. The message is meant for the user. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}
