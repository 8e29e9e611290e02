import { readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, join, posix, sep } from "node:path";
import { ARCHIVE_NAME, classesIn } from "../classpath/class-entries.js";
import { Problems } from "../classpath/problem.js";
import { declaredPackage } from "../classpath/source-text.js";
import { groupBy } from "../program/group-by.js";
import type { SourceSet } from "./model.js";
import { namesIn, pathFrom } from "./paths.js";
import type { Inclusions, Plan } from "./plan.js";
import { codeOf } from "./source-files.js";
import { isClassFile, isSourceFile, type Survey, type Surveyor, type Unit } from "./survey.js";
import type { LooseFolder } from "./targets.js";
import type { Tree } from "./tree.js";

interface Context {
  readonly surveyor: Surveyor;
  readonly tree: Tree;
  readonly problems: Problems;
}

/** A checkout writes a jar and its sources within this many milliseconds, in any order. */
const CHECKOUT_TIME = 5000;

function looseSet(id: string, folder: string): SourceSet {
  const buildFolder = join(folder, "build");
  return {
    id,
    folder,
    buildFolder,
    isTest: false,
    roots: [],
    excludes: [],
    outputs: [],
    needs: [],
    javac: {},
    buildCommand: "",
  };
}

/** The folder at the top of a source's package, or its own if the folders do not follow the package. */
function rootOf(file: string, packagePath: string): string {
  const tail = join(sep, packagePath);
  return packagePath !== "" && dirname(file).endsWith(tail) ? dirname(file).slice(0, -tail.length) : dirname(file);
}

function classNameOf({ file, packagePath }: Unit): string {
  return posix.join(packagePath, basename(file, extname(file)));
}

/**
 * For a folder with sources and no build file. Where it holds their classes, what is compiled there is checked, and
 * the sources only keep that up to date. Where it does not, the sources are checked and its jars are dependencies.
 * Absent if the folder can be read as it is.
 */
export function planLooseFolder(
  { folder, files }: LooseFolder,
  inclusions: Inclusions,
  context: Context,
): Plan | undefined {
  const { surveyor, problems } = context;
  const archives = files.filter((file) => ARCHIVE_NAME.test(file) && !basename(file).startsWith("._"));
  const survey = surveyor.of(looseSet(folder, folder), files.filter(isSourceFile), files.filter(isClassFile));
  const inArchives = archivesByClass(survey.units.some(({ built }) => built.length === 0) ? archives : []);
  const isArchived = (unit: Unit): boolean => unit.built.length === 0 && inArchives.has(classNameOf(unit));
  for (const unit of survey.units.filter(isArchived)) {
    const archive = inArchives.get(classNameOf(unit))!;
    if (unit.modifiedAt <= statSync(archive).mtimeMs + CHECKOUT_TIME) continue;
    problems.warning(archive, `it is checked as it is, though ${pathFrom(folder, unit.file)} is newer`);
    break;
  }
  const root = (unit: Unit): string => rootOf(unit.file, unit.packagePath);
  const isCompiled = files.some(isClassFile) || survey.units.some(isArchived);
  const builtRoots = new Set(survey.units.filter(({ built }) => built.length > 0).map(root));
  const isTest = (unit: Unit): boolean =>
    /(^|\/)tests?(\/|$)/.test(root(unit).length > folder.length ? pathFrom(folder, root(unit)) : "");
  const units = survey.units.filter((unit) =>
    isCompiled ? builtRoots.has(root(unit)) && !isArchived(unit) : inclusions.tests === true || !isTest(unit),
  );
  if (isCompiled && units.every(({ isStale, file, content }) => !isStale && file === content)) return undefined;
  const checked = new Set(units.filter(({ isGenerated }) => isCompiled || inclusions.generated || !isGenerated));
  const alsoChecked = isCompiled ? [...survey.sourceless.map(({ path }) => path), ...survey.others, ...archives] : [];
  return { surveys: apartIfClashing({ ...survey, units }), checked, alsoChecked, archives };
}

/** For sources that are named one by one. Those that they use are compiled with them, but not reported on. */
export function planLooseFiles(named: readonly string[], sourcepath: readonly string[], context: Context): Plan {
  const { surveyor, tree, problems } = context;
  const reached = new Set(named);
  for (const file of reached) {
    const text = problems.attempt(file, () => tree.text(file)) ?? "";
    const roots = [rootOf(file, declaredPackage(text)), ...sourcepath];
    for (const other of mentionedIn(file, text, roots)) if (tree.has(other)) reached.add(other);
  }
  const survey = surveyor.of(looseSet(named.join("\0"), dirname(named[0])), [...reached].sort(), []);
  const checked = new Set(survey.units.filter(({ file }) => named.includes(file)));
  return { surveys: apartIfClashing(survey), checked, alsoChecked: [], archives: [] };
}

/** Where javac would look for the names in a source: in its own package, in what it imports, and by qualified name. */
function mentionedIn(file: string, text: string, roots: readonly string[]): string[] {
  const code = codeOf(text);
  const words = new Set(code.match(/[\p{L}\d_$]+/gu));
  const qualified = [...new Set(code.match(/[\p{L}\d_$]+(?:\.[\p{L}\d_$]+)+/gu))].map((name) => name.split("."));
  const prefixes = qualified
    .flatMap((parts) => parts.map((_, at) => parts.slice(0, at + 1).join(sep)))
    .filter((path) => path.includes(sep));
  const packages = [
    declaredPackage(text),
    ...Array.from(code.matchAll(/\bimport\s+([^\s;*]+)\.\*/g), ([, name]) => name.replaceAll(".", sep)),
  ];
  const folders = [dirname(file), ...roots.flatMap((root) => packages.map((path) => join(root, path)))];
  return [
    ...folders.flatMap((folder) =>
      namesIn(folder)
        .filter((name) => name.endsWith(".java") && words.has(basename(name, ".java")))
        .map((name) => join(folder, name)),
    ),
    ...roots.flatMap((root) => [...new Set(prefixes)].map((path) => join(root, `${path}.java`))),
  ];
}

/** Separate programs in one folder, each with its own `Main`, cannot be compiled together. */
function apartIfClashing(survey: Survey): Survey[] {
  const names = survey.units.filter(({ hasCode }) => hasCode).map(classNameOf);
  if (new Set(names).size === names.length) return [survey];
  return groupBy(survey.units, ({ file, packagePath }) => rootOf(file, packagePath)).map((units) => ({
    ...survey,
    set: { ...survey.set, id: units[0].file },
    units,
  }));
}

/** A broken archive is reported when it is checked or used. */
function archivesByClass(archives: readonly string[]): Map<string | undefined, string> {
  const unheard = new Problems();
  const entries = archives.flatMap(
    (file) => unheard.attempt(file, () => classesIn(file, readFileSync(file), unheard)) ?? [],
  );
  return new Map(entries.map(({ impliedName, container }) => [impliedName, container]));
}
