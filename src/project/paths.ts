import { readdirSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { isFolder } from "../classpath/folder.js";

/** Whether `path` is `folder` or lies below it. Both are absolute and normal. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** With `/` between its parts. */
export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, "/");
}

/** The folder itself, then each one above it, as far as `last` or the file system's root. */
export function foldersUp(folder: string, last?: string): string[] {
  const above = folder === last || dirname(folder) === folder ? [] : foldersUp(dirname(folder), last);
  return [folder, ...above];
}

/** Sorted. Empty for what is no folder or cannot be listed. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

export function foldersIn(folder: string): string[] {
  return namesIn(folder)
    .map((name) => join(folder, name))
    .filter(isFolder);
}

/** As one word of a command that a user may paste into a shell. */
export function shellWord(text: string): string {
  if (/^[\w.,:/@=+-]+$/.test(text)) return text;
  return process.platform === "win32" ? `"${text}"` : `'${text.replaceAll("'", "'\\''")}'`;
}
