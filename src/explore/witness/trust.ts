import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { parseClassFile } from "../../classfile/class-file.js";
import { isFile, isFolder } from "../../classpath/folder.js";
import { Problems } from "../../classpath/problem.js";
import { realPath, repositoryRoot } from "../../classpath/repository.js";
import { UsageError } from "../../lint/options.js";
import { placeAmong } from "../../vm/files/host-files.js";
import type { Witness } from "./witness.js";

// A program can read all that is on its class path, and print it. A witness may come from anyone, so only the paths in
// the project that the user works in pass without a word.

const NAMED_ARCHIVES = 3;

type Warn = (message: string) => void;

/** The entries of a witness's class path that may be used. @throws UsageError */
export function trustedClasspath({ classpath, classes }: Witness, warn: Warn): string[] {
  const advice = "name the class path with --classpath";
  const missing = classpath.find((path) => !existsSync(path));
  if (missing !== undefined)
    throw new UsageError(`the witness's class path has ${missing}, which is not there; ${advice}`);
  const isOfClasses = (path: string): boolean =>
    !isFolder(path) || Object.keys(classes).some((name) => holdsClass(path, name.replaceAll(".", "/")));
  const kept = screen(classpath, isOfClasses, warn, "--classpath");
  if (kept.length === 0) throw new UsageError(`nothing is left of the witness's class path; ${advice}`);
  return kept;
}

export function trustedSourcepath({ sourcepath }: Witness, warn: Warn): string[] {
  return screen(
    sourcepath.filter((path) => existsSync(path)),
    () => true,
    warn,
    "--sourcepath",
  );
}

function screen(paths: readonly string[], isPlausible: (path: string) => boolean, warn: Warn, flag: string): string[] {
  const here = realPath(".");
  const project = [repositoryRoot(here) ?? here].filter((root) => !holdsHome(root));
  const outside = paths.filter((path) => placeAmong(project, path) === undefined);
  // Whoever has just run `explore` in the home folder had that on the class path.
  const refused = outside.filter((path) => (holdsHome(path) && realPath(path) !== here) || !isPlausible(path));
  const used = outside.filter((path) => !refused.includes(path));
  if (used.length > 0) warn(`the witness reads from outside this project: ${spell(used)}`);
  if (refused.length > 0)
    warn(
      `left out, as they are outside this project and hold more than a program: ${spell(refused)}; ${flag} overrides that`,
    );
  return paths.filter((path) => !refused.includes(path));
}

/** Every folder, and the archives by the folder that holds them all. */
function spell(paths: readonly string[]): string {
  const [folders, archives] = [true, false].map((wanted) =>
    paths.filter((path) => isFolder(path) === wanted).map(realPath),
  );
  if (archives.length <= NAMED_ARCHIVES) return [...folders, ...archives].join(", ");
  let common = dirname(archives[0]);
  while (dirname(common) !== common && archives.some((path) => !placeAmong([common], path))) common = dirname(common);
  return [...folders, `${archives.length} archives in ${common}`].join(", ");
}

function holdsHome(folder: string): boolean {
  return placeAmong([folder], homedir()) !== undefined;
}

/** The class must bear that name, or one that was planted anywhere below would vouch for the whole folder. */
function holdsClass(folder: string, name: string): boolean {
  const path = join(folder, `${name}.class`);
  return isFile(path) && new Problems().attempt(path, () => parseClassFile(readFileSync(path)).name) === name;
}
