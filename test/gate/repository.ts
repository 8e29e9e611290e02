import { execFileSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { scratch, writeFiles } from "../java.js";

export function git(folder: string, ...args: string[]) {
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"].flatMap((each) => [
    "-c",
    each,
  ]);
  return execFileSync("git", [...settings, ...args], { cwd: folder, encoding: "utf8", stdio: "pipe" });
}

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
