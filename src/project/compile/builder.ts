import { basename, dirname, join, sep } from "node:path";
import { ARCHIVE_NAME } from "../../classpath/class-entries.js";
import { filesBelow, isFolder } from "../../classpath/folder.js";
import { causeOf } from "../../classpath/problem.js";
import type { Libraries } from "../model.js";
import { namesIn } from "../paths.js";
import { ToolFailure } from "../process.js";
import { keyOf, stampOf, type Store } from "../store.js";
import type { Survey, Unit } from "../survey.js";
import type { Tree } from "../tree.js";
import { Batches, CompileErrors, NeedsLombok, type Setup } from "./batch.js";
import { type Compiled, Increment } from "./increment.js";
import { findJavac, flagsFor, type Javac } from "./javac.js";
import { describeMissing, notJava, type Setback } from "./stale-report.js";

/** A source set after all that can be done to bring it up to date. */
export interface Refreshed {
  readonly survey: Survey;
  readonly compiled: Compiled;
  readonly setbacks: readonly Setback[];
}

export interface BuilderOptions {
  readonly store: Store;
  readonly tree: Tree;
  readonly jdk: string | undefined;
  /** The user's own, which comes before the build's. */
  readonly classpath: readonly string[];
  readonly encoding: string | undefined;
  readonly runsProcessors: boolean;
  /** How to consent, where the user has not. Each is to follow "or". */
  readonly toAllow: { readonly processors?: string; readonly buildTool?: string };
  readonly announce: (phase: string) => void;
  readonly signal: AbortSignal | undefined;
}

export class Builder {
  private readonly increment: Increment;
  private javac: Promise<Javac> | undefined;

  constructor(private readonly options: BuilderOptions) {
    const { store, tree, announce, signal } = options;
    this.increment = new Increment(new Batches(store, tree, announce, signal), store, tree);
  }

  /** `upstream` is all that the set depends on in its project, the nearest first. */
  async refresh(survey: Survey, upstream: readonly Refreshed[], libraries: Libraries): Promise<Refreshed> {
    const { units, set } = survey;
    const foreign = units.filter((unit) => unit.isStale && !isJava(unit));
    const setbacks = foreign.length > 0 ? [notJava(foreign, set)] : [];
    let stale = units.filter((unit) => unit.isStale && isJava(unit));
    try {
      const words = upstream.flatMap(({ compiled }) => this.increment.changedWords(compiled));
      const users = new Set([...stale, ...this.increment.usersOf(words, units)]);
      stale = units.filter((unit) => users.has(unit));
      if (stale.length === 0) return { survey, compiled: new Map(), setbacks };
      const compiled = await this.increment.compile(units, stale, await this.setUp(survey, upstream, libraries));
      return { survey, compiled, setbacks };
    } catch (error) {
      this.options.signal?.throwIfAborted();
      const isBlocked = setbacks.length > 0 || upstream.some((each) => each.setbacks.length > 0);
      return {
        survey,
        compiled: new Map(),
        setbacks: [...setbacks, await this.explain(error, stale, survey, libraries, isBlocked)],
      };
    }
  }

  private async setUp(survey: Survey, upstream: readonly Refreshed[], libraries: Libraries): Promise<Setup> {
    const { jdk, signal, runsProcessors } = this.options;
    const javac = await (this.javac ??= findJavac(jdk, signal));
    const flags = flagsFor(survey.set.javac, javac, runsProcessors);
    const encoding = survey.set.javac.encoding ?? this.options.encoding;
    const outside = [...this.options.classpath.flatMap(expandWildcard), ...libraries.classpath].filter(
      (path) => !path.endsWith(".aar"),
    );
    const project = [{ survey, compiled: new Map() as Compiled }, ...upstream];
    const classpath = [...new Set([...project.flatMap(classFoldersOf), ...outside])];
    // If Lombok did not run, its locks would be missing and no error would say so.
    const implied =
      libraries.processors.length > 0 ? outside.filter((path) => /^lombok\b/.test(basename(path))) : classpath;
    const processorPath = runsProcessors ? [...libraries.processors, ...implied] : undefined;
    const stamps = [...outside, ...(runsProcessors ? libraries.processors : [])].map((path) =>
      isFolder(path)
        ? Array.from(
            filesBelow(path, () => undefined),
            (file) => [file, stampOf(file)],
          )
        : [path, stampOf(path)],
    );
    const key = keyOf(survey.set.id, javac, flags, encoding, stamps, project.map(signatureOf));
    return { javac, flags, encoding, classpath, processorPath, key, hasBase: false };
  }

  private async explain(
    error: unknown,
    units: readonly Unit[],
    { set }: Survey,
    libraries: Libraries,
    isBlocked: boolean,
  ): Promise<Setback> {
    const { processors, buildTool } = this.options.toAllow;
    if (error instanceof NeedsLombok) return { units, cause: error.message, remedies: processors ? [processors] : [] };
    if (!(error instanceof CompileErrors))
      return { units, cause: error instanceof ToolFailure ? error.message : causeOf(error) };
    const { diagnostics } = error;
    const lacksSymbols = diagnostics.some(({ message }) => /does not exist|cannot (find symbol|access)/.test(message));
    if (isBlocked && lacksSymbols) return { units, cause: "javac needs other classes that are out of date" };
    const { version } = await this.javac!;
    if ((set.javac.version ?? 0) > version) {
      const remedies = [`name a JDK ${set.javac.version} with --jdk`];
      return {
        units,
        diagnostics,
        cause: `javac ${version} found errors in code for Java ${set.javac.version}`,
        remedies,
      };
    }
    const lacksLibrary =
      libraries.missing.length > 0 || diagnostics.some(({ message }) => /^package .* does not exist/.test(message));
    const remedies = [
      lacksLibrary && "name the dependencies with --classpath",
      lacksLibrary && set.buildCommand !== "" && buildTool,
      lacksSymbols && libraries.processors.length > 0 && processors,
    ].filter((remedy) => typeof remedy === "string");
    return {
      units,
      diagnostics,
      cause: `javac found errors${lacksSymbols ? describeMissing(libraries) : ""}`,
      remedies: lacksSymbols ? remedies : ["fix the errors"],
    };
  }
}

function isJava({ file }: Unit): boolean {
  return file.endsWith(".java");
}

/** javac's launcher does this, but not in an argument file. */
function expandWildcard(path: string): string[] {
  if (basename(path) !== "*") return [path];
  return namesIn(dirname(path))
    .filter((name) => ARCHIVE_NAME.test(name))
    .map((name) => join(dirname(path), name));
}

/** Each folder comes before those whose classes it replaces. */
function classFoldersOf({ survey, compiled }: Omit<Refreshed, "setbacks">): string[] {
  const batches = [...new Set(compiled.values())].sort((a, b) => +b.hasBase - +a.hasBase);
  const built = [...survey.units.flatMap((unit) => unit.built), ...survey.sourceless].flatMap(({ path, name }) => {
    const tail = join(sep, `${name}.class`);
    return path.endsWith(tail) ? path.slice(0, -tail.length) : [];
  });
  return [...batches.map(({ folder }) => folder), ...built];
}

/** Stays the same through edits that other sources cannot see. */
function signatureOf({ survey, compiled }: Omit<Refreshed, "setbacks">): string {
  const parts = survey.units.flatMap(
    (unit) => compiled.get(unit)?.sources[unit.file].shape ?? unit.built.map(({ hash }) => hash),
  );
  return keyOf(
    parts,
    survey.sourceless.map(({ hash }) => hash),
  );
}
