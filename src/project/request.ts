import type { Problem } from "../classpath/problem.js";
import type { Config } from "../config/config.js";
import type { InputOptions, Progress } from "../lint/options.js";

/** `paths` and `jdk` override the config's; `classpath` and `sourcepath` come before the config's. */
export interface PrepareOptions {
  /** Where relative paths start, and where the project is looked for if there are none. */
  readonly root: string;
  readonly paths?: readonly string[];
  readonly config: Config;
  readonly classpath?: readonly string[];
  readonly sourcepath?: readonly string[];
  readonly jdk?: string;
  /** Compiles into a temporary folder, which `dispose` removes. */
  readonly noCache?: boolean;
  /** If false, nothing that the repository names is run, whatever the config says: no build tool, processor or JDK. */
  readonly runsProjectCode: boolean;
  /** Takes the sources from git's index. Source files in `paths` then count as staged, and do not narrow the inputs. */
  readonly staged?: boolean;
  readonly onProgress?: (progress: Progress) => void;
  /** Ends javac or the build tool, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface PreparedInputs {
  /** For `check` and `infer`. If `paths` is empty, `problems` says why, unless nothing that is checked is staged. */
  readonly options: InputOptions;
  /** To be shown with those of the result. A compile error has a `file` as reports name it, with `:line` after it. */
  readonly problems: Problem[];
  /** Absolute: the build files, and the folders of sources and classes, some of which may not exist yet. */
  readonly watched: string[];
  /** The folder that the paths in reports start at. */
  readonly base: string;
  /** Absolute: the sources that could not be compiled, and whose classes are therefore not checked. */
  readonly stale: string[];
  /** With `staged`: the staged sources, as reports name them. */
  readonly stagedFiles?: string[];
  /** Removes temporary files. Call it when the sources and classes have been read for the last time. */
  dispose(): void;
}
