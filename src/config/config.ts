import type { Level, Preset } from "../lint/finding.js";
import type { Scope } from "../lint/options.js";
import type { CustomModels } from "../program/models/custom.js";

/** What `interlint.config.json` says, with its paths made absolute. A flag overrides the key of the same meaning. */
export interface Config extends Omit<Scope, "folder"> {
  /** Absent if there is no such file. */
  readonly file?: string;
  readonly preset?: Preset;
  readonly rules?: Readonly<Record<string, Level | "off">>;
  /** What to check when no path is given. */
  readonly paths?: readonly string[];
  readonly classpath?: readonly string[];
  readonly sourcepath?: readonly string[];
  readonly jdk?: string;
  /** Also check a project's test code. */
  readonly tests?: boolean;
  /** Also check a project's generated code. */
  readonly generated?: boolean;
  /** Maven or Gradle may be run to find the dependencies. */
  readonly buildTool?: boolean;
  /** javac may run the project's annotation processors. */
  readonly annotationProcessors?: boolean;
  /** The encoding of the sources, where the build does not say. */
  readonly encoding?: string;
  readonly baseline?: string;
  readonly maxWarnings?: number;
  readonly models?: CustomModels;
  /** Modules with further rules. One that is no absolute path names a package. */
  readonly plugins?: readonly string[];
  readonly reportUnusedSuppressions?: boolean;
  /** Where the plugins and their rules' levels are written, for the errors that only loading can find. */
  readonly positions?: Readonly<Record<string, Position>>;
}

export interface Position {
  /** As messages name it. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
}
