import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { ARCHIVE_NAME } from "../classpath/class-entries.js";
import { isFolder } from "../classpath/folder.js";
import type { Problems } from "../classpath/problem.js";
import { indexBy } from "../program/group-by.js";
import { type Project, type SourceSet, withNeeds } from "./model.js";
import { isWithin } from "./paths.js";
import type { Inclusions, Plan } from "./plan.js";
import { isSourceFile, type Survey, type Surveyor, type Unit } from "./survey.js";
import type { Tree } from "./tree.js";

/** Surveys what `scopes` name in a project. Naming a source root, or something in one, asks for it whatever it holds. */
export async function planProject(
  project: Project,
  scopes: readonly string[],
  { tests, generated }: Inclusions,
  { surveyor, tree, problems }: { surveyor: Surveyor; tree: Tree; problems: Problems },
): Promise<Plan> {
  const isWhole = ({ folder }: SourceSet): boolean =>
    scopes.some((scope) => scope === project.top || isWithin(folder, scope));
  const touches = ({ roots }: SourceSet, scope: string): boolean =>
    roots.some((root) => isWithin(root, scope) || isWithin(scope, root));
  const namedIn = (set: SourceSet): string[] =>
    scopes
      .filter((scope) => touches(set, scope) && !project.moduleFolders.includes(scope))
      .filter((scope) => !set.isTest || !project.sets.some((other) => !other.isTest && touches(other, scope)));
  const wanted = project.sets.filter(
    (set) =>
      namedIn(set).length > 0 ||
      ((tests || !set.isTest) && (isWhole(set) || scopes.some((scope) => touches(set, scope)))),
  );

  const strays = strayFinder(project, tree);
  const surveys: Survey[] = [];
  const checked = new Set<Unit>();
  const alsoChecked: string[] = [];
  for (const set of inBuildOrder(wanted, project.sets)) {
    const survey = await surveyor.ofBuild(set, strays);
    const isWanted = wanted.includes(set);
    const byName = namedIn(set).filter((scope) => set.roots.some((root) => isWithin(scope, root)));
    const units = survey.units.map((unit) => {
      const isNamed =
        scopes.includes(unit.file) ||
        (isWithin(unit.file, set.buildFolder) && byName.some((scope) => isWithin(unit.file, scope)));
      const isInScope = isWanted && (isWhole(set) || scopes.some((scope) => isWithin(unit.file, scope)));
      if (isInScope && (generated || isNamed || !unit.isGenerated)) checked.add(unit);
      // Generators write their files anew in every build, whether or not they change.
      return !checked.has(unit) && unit.built.length > 0 && isWithin(unit.file, set.buildFolder)
        ? { ...unit, isStale: false }
        : unit;
    });
    surveys.push({ ...survey, units });
    if (!isWanted || !isWhole(set)) continue;
    alsoChecked.push(...survey.others);
    if (units.length === 0 && survey.sourceless.length > 0) {
      problems.warning(
        set.outputs[0],
        "these classes are left out, as none of their sources was found; name the folder to check them",
      );
    }
  }
  return { project, surveys, checked, alsoChecked, archives: [] };
}

/** The sets and all that they need. Reading a script without running it can find a cycle where there is none. */
function inBuildOrder(wanted: readonly SourceSet[], sets: readonly SourceSet[]): SourceSet[] {
  const reached = [...new Set(wanted.flatMap((set) => withNeeds(set, sets)))];
  const weights = new Map(reached.map((set) => [set, withNeeds(set, sets).length]));
  return reached.sort((a, b) => weights.get(a)! - weights.get(b)!);
}

function strayFinder({ top, sets }: Project, tree: Tree): (name: string) => readonly string[] {
  const roots = sets.flatMap((set) => set.roots);
  let byName: Map<string, string[]> | undefined;
  return (name) => {
    byName ??= indexBy(tree.filesBelow(top).filter(isSourceFile), (file) => basename(file));
    return (byName.get(name) ?? []).filter((file) => !roots.some((root) => isWithin(file, root)));
  };
}

/** A build's class folder or jar that is named is checked as it is, but not in silence if the sources have moved on. */
export async function warnOfOldOutput(
  project: Project,
  paths: readonly string[],
  { surveyor, problems }: { surveyor: Surveyor; problems: Problems },
): Promise<void> {
  for (const path of paths.filter((each) => existsSync(each))) {
    const isArchive = ARCHIVE_NAME.test(path);
    const holds = ({ outputs, buildFolder, isTest }: SourceSet): boolean =>
      isArchive
        ? !isTest && [buildFolder, join(buildFolder, "libs")].includes(dirname(path))
        : outputs.some((output) => isFolder(output) && (isWithin(output, path) || isWithin(path, output)));
    for (const set of project.sets.filter(holds)) {
      const { units } = await surveyor.ofBuild(set, () => []);
      const newer = units.filter(({ isStale, built, isGenerated }) => {
        const isHeld =
          built.length === 0
            ? set.outputs.some((output) => isWithin(output, path))
            : built.some((each) => isWithin(each.path, path));
        return (
          !isGenerated &&
          (isArchive
            ? isStale || built.some(({ modifiedAt }) => modifiedAt > statSync(path).mtimeMs)
            : isStale && isHeld)
        );
      });
      if (newer.length === 0) continue;
      const names =
        newer.length > 1 ? `${basename(newer[0].file)} and ${newer.length - 1} more` : basename(newer[0].file);
      problems.warning(
        path,
        `it is checked as it is, though it is older than ${names}. Build it again, or name the project's folder instead`,
      );
    }
  }
}
