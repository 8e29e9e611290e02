import { realpathSync } from "node:fs";
import { git } from "../git.js";
import { scratch, writeFiles } from "../java.js";

export function commit(folder: string, files: Record<string, string>) {
  writeFiles(folder, files);
  git(folder, "add", "-A");
  git(folder, "commit", "-qm", "Change");
}

/** A new repository with one commit on `main`. */
export function repository(files: Record<string, string>) {
  const folder = realpathSync(scratch());
  git(folder, "init", "-qb", "main");
  commit(folder, files);
  return folder;
}
