import { basename, dirname, extname, join, posix, sep } from "node:path";
import { parseClassFile } from "../classfile/class-file.js";
import { packageOf } from "../classfile/class-names.js";
import { isClassName } from "../classpath/class-entries.js";
import { filesBelow, isFolder } from "../classpath/folder.js";
import { causeOf, type Problems } from "../classpath/problem.js";
import { declaredPackage } from "../classpath/source-text.js";
import { indexBy } from "../program/group-by.js";
import { Ledger } from "./ledger.js";
import type { SourceSet } from "./model.js";
import { isWithin, pathFrom } from "./paths.js";
import { codeOf, readSourceFacts, SOURCE_NAME, type SourceFacts } from "./source-files.js";
import { digest, keyOf, type Store } from "./store.js";
import type { Tree } from "./tree.js";

export interface BuiltClass {
  readonly path: string;
  /** With `/` between its parts. */
  readonly name: string;
  readonly sourceName: string | undefined;
  readonly hash: string;
  readonly modifiedAt: number;
}

export interface Source extends SourceFacts {
  readonly file: string;
  /** Where its text is read. */
  readonly content: string;
  readonly modifiedAt: number;
}

/** A source file, and what the user's build has made of it. */
export interface Unit extends Source {
  readonly built: readonly BuiltClass[];
  /** It has changed since it was built, or was never built. */
  readonly isStale: boolean;
  readonly isGenerated: boolean;
}

export interface Survey {
  readonly set: SourceSet;
  readonly units: readonly Unit[];
  /** Their source is gone, or they never had one. */
  readonly sourceless: readonly BuiltClass[];
  /** Class files that are broken, or come from a language whose sources are not followed. */
  readonly others: readonly string[];
}

const GENERATED_ROOT = /(^|\/)(src-)?gen(erated[\w-]*)?(\/|$)/;

/** Pairs the sources of source sets with their class files. */
export class Surveyor {
  constructor(
    private readonly tree: Tree,
    private readonly store: Store,
    private readonly problems: Problems,
  ) {}

  /** `strays` gives the project's sources of a name that lie in no known root. */
  async ofBuild(set: SourceSet, strays: (name: string) => readonly string[]): Promise<Survey> {
    const onError = (path: string, error: unknown): void => this.problems.error(path, causeOf(error));
    const picomatch = set.excludes.length > 0 ? (await import("picomatch")).default : undefined;
    const isExcluded = picomatch?.(set.excludes.filter(Boolean).map((glob) => glob.replace(/\/$/, "/**")));
    const sourcesIn = (roots: readonly string[]): string[] =>
      roots.flatMap((root) =>
        this.tree.filesBelow(root, onError).filter((file) => isSourceFile(file) && !isExcluded?.(pathFrom(root, file))),
      );
    const classFiles = set.outputs.filter(isFolder).flatMap((output) => {
      const versions = join(output, "META-INF", "versions");
      return [...filesBelow(output, onError)].filter((file) => isClassFile(file) && !isWithin(file, versions));
    });
    const known = sourcesIn(set.roots);
    const survey = this.of(set, known, classFiles);
    // A build can name its folders in ways that are not understood, and then its classes lead to them.
    const found = survey.sourceless.flatMap(({ name, sourceName }) => {
      const path = join(sep, posix.dirname(name), sourceName ?? `${topLevel(posix.basename(name))}.java`);
      const isInPackage = (file: string): boolean =>
        this.problems.attempt(file, () => declaredPackage(this.tree.text(file))) === packageOf(name);
      return strays(basename(path))
        .filter((file) => file.endsWith(path) && isInPackage(file))
        .map((file) => file.slice(0, -path.length));
    });
    if (found.length === 0) return survey;
    // Such a folder may also be a copy of a known one, as a release leaves in the build folder.
    const taken = new Set(survey.units.map(({ packagePath, file }) => posix.join(packagePath, basename(file))));
    const added = [...new Set(found)].flatMap((root) =>
      sourcesIn([root]).filter((file) => !taken.has(pathFrom(root, file))),
    );
    return this.of({ ...set, roots: [...new Set([...set.roots, ...found])] }, [...known, ...added], classFiles);
  }

  of(set: SourceSet, sourceFiles: readonly string[], classFiles: readonly string[]): Survey {
    const ledger = new Ledger(this.store, keyOf(set.id, set.roots));
    const sources = [...new Set(sourceFiles)].flatMap((file) => {
      const content = this.tree.contentOf(file);
      const facts = this.problems.attempt(file, () => ledger.read(content, (bytes) => readSourceFacts(file, bytes)));
      return facts ? { ...facts, file, content } : [];
    });
    const others: string[] = [];
    const classes = [...new Set(classFiles)].flatMap((path): BuiltClass[] => {
      try {
        const built = { ...ledger.read(path, readClassFacts), path };
        if (!/\.(aj|cljc?|jsp|kts|py|rb)$/.test(built.sourceName ?? "")) return [built];
      } catch (error) {
        causeOf(error);
      }
      others.push(path);
      return [];
    });
    const bySource = indexBy(classes, this.sourceFinder(sources, classes));
    const sourceless = bySource.get(undefined) ?? [];
    const [byLanguage, lost] = [classes, sourceless].map((each) =>
      indexBy(each, ({ sourceName = "" }) => extname(sourceName)),
    );
    // A source in another language may rightly give no class. It counts as built if the compiler has run since it was
    // written, unless it could be a renamed one. For Java, compiling it settles the question.
    const witnessesOf = ({ file }: Source): BuiltClass[] =>
      extname(file) === ".java" || lost.has(extname(file)) ? [] : (byLanguage.get(extname(file)) ?? []);
    const units = sources.map((source): Unit => {
      const built = bySource.get(source) ?? [];
      const root = set.roots.find((each) => isWithin(source.file, each)) ?? set.folder;
      const isGenerated =
        source.isMarked || isWithin(source.file, set.buildFolder) || GENERATED_ROOT.test(pathFrom(set.folder, root));
      const witnesses = built.length > 0 || !source.hasCode ? built : witnessesOf(source);
      const isStale = witnesses.length === 0 ? source.hasCode : !isBuiltFrom(source, witnesses, ledger);
      return { ...source, built, isStale, isGenerated };
    });
    ledger.save();
    return { set, units, sourceless, others };
  }

  private sourceFinder(
    sources: readonly Source[],
    classes: readonly BuiltClass[],
  ): (built: BuiltClass) => Source | undefined {
    const byName = indexBy(sources, ({ file }) => basename(file));
    const declares = ({ file }: Source, name: string): boolean => {
      const declarations = codeOf(this.tree.text(file)).matchAll(
        /\b(?:class|interface|enum|record|object|trait)\s+([\p{L}\d_$]+)/gu,
      );
      return [...declarations].some(([, declared]) => declared === name);
    };
    const direct = ({ name, sourceName, path }: BuiltClass): Source | undefined => {
      const simpleName = topLevel(posix.basename(name));
      const packagePath = packageOf(name);
      // In Scala, a file's classes may lie in packages below its own.
      const fits = (source: Source): boolean =>
        source.packagePath === packagePath || (source.file.endsWith(".scala") && name.startsWith(source.packagePath));
      const namesakes = byName.get(sourceName ?? `${simpleName}.java`)?.filter(fits) ?? [];
      if (namesakes.length === 1) return namesakes[0];
      const candidates = namesakes.length === 0 && sourceName === undefined ? sources.filter(fits) : namesakes;
      const declaring = candidates.filter((source) => declares(source, simpleName));
      const plausible = declaring.length > 0 ? declaring : namesakes;
      return (
        plausible.find(({ file }) => dirname(file) === dirname(path)) ??
        plausible.findLast(({ file }) => dirname(file).endsWith(join(sep, packagePath))) ??
        plausible.at(-1)
      );
    };
    const classByName = new Map(classes.map((built) => [built.name, built]));
    // A class that Kotlin makes while it inlines names the source of the inlined function.
    return (built) => direct(built) ?? direct(classByName.get(topLevel(built.name)) ?? built);
  }
}

export function isSourceFile(path: string): boolean {
  return SOURCE_NAME.test(path) && !basename(path).startsWith(".");
}

export function isClassFile(path: string): boolean {
  return isClassName(path) && !basename(path).startsWith("._");
}

function topLevel(name: string): string {
  return name.replace(/(?<=[^$/])\$[^/]*$/, "");
}

function readClassFacts(bytes: Buffer): Pick<BuiltClass, "name" | "sourceName" | "hash"> {
  const { name, sourceFile } = parseClassFile(bytes);
  const recorded = sourceFile?.split(/[\\/]/).at(-1) ?? "";
  return { name, sourceName: /.\.\w+$/.test(recorded) ? recorded : undefined, hash: digest(bytes) };
}

function isBuiltFrom(source: Source, built: readonly BuiltClass[], ledger: Ledger): boolean {
  const times = built.map(({ modifiedAt }) => modifiedAt).sort((a, b) => a - b);
  // An old class among new ones is left over, or was not written again because it came out the same. Compiling
  // settles which; for a language that cannot be compiled here, it must not count against the source.
  const builtAt = extname(source.file) === ".java" ? times[0] : times.at(-1)!;
  const isOlder = source.content === source.file && source.modifiedAt <= builtAt;
  const build = keyOf(built.map(({ hash, modifiedAt }) => [hash, modifiedAt]));
  return ledger.isBuiltFrom(source.file, source.hash, build, isOlder);
}
