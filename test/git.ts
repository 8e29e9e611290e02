import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { scratch } from "./java.js";

/** Leaves out the user's settings, and the repository that a hook may run the tests in. */
export const GIT_ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_"))),
  GIT_CONFIG_GLOBAL: join(scratch(), "none"),
  GIT_CONFIG_NOSYSTEM: "1",
  ...Object.fromEntries(
    ["AUTHOR", "COMMITTER"].flatMap((role) => ["NAME", "EMAIL"].map((part) => [`GIT_${role}_${part}`, "test"])),
  ),
};

export function git(cwd: string, ...words: string[]) {
  return execFileSync("git", words, { cwd, env: GIT_ENV, encoding: "utf8", stdio: "pipe" });
}
