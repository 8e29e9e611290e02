import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { CONFIG_FILE_NAME } from "../index.js";

export const BUILD_FILES = ["pom.xml", "settings.gradle", "settings.gradle.kts", "build.gradle", "build.gradle.kts"];
export const SOURCE_EXTENSIONS = ["java", "kt", "groovy", "scala"];
const STICKY = 0o1000;

/** What is analysed together. */
export interface Root {
  readonly folder: string;
  /** A file that belongs to no project, and is checked alone. */
  readonly lone?: string;
}

export function isSource(path: string): boolean {
  return SOURCE_EXTENSIONS.some((extension) => path.endsWith(`.${extension}`));
}

export function isProject(folder: string): boolean {
  return [CONFIG_FILE_NAME, ...BUILD_FILES].some((name) => existsSync(join(folder, name)));
}

export function isWithin(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** `folder` and those above it, up to the top of the repository or to `limit`. */
export function foldersUp(folder: string, limit?: string): string[] {
  const folders = [folder];
  for (let at = folder; at !== limit && at !== dirname(at) && !existsSync(join(at, ".git")); at = dirname(at))
    folders.push(dirname(at));
  return folders;
}

/** The outermost project around a file, so that a module is seen with its siblings. Else its workspace folder. */
export function rootOf(file: string, workspaceFolders: readonly string[]): Root {
  const [home] = workspaceFolders.filter((folder) => isWithin(file, folder)).sort((a, b) => b.length - a.length);
  const above = foldersUp(dirname(file), home);
  const folder =
    above.findLast((each) => isProject(each) && (each === home || !isShared(each))) ??
    (home === undefined ? undefined : above.at(-1));
  return folder === undefined ? { folder: dirname(file), lone: file } : { folder };
}

/** As /tmp is, where a build file could be anyone's. */
function isShared(folder: string): boolean {
  return (statSync(folder).mode & STICKY) !== 0;
}
