import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { check, type CheckOptions, infer } from "../../src/index.js";
import { scratch, writeFiles } from "../java.js";

/** The class files under a folder, by the names of their classes. */
export function classesIn(folder: string): Record<string, Buffer> {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".class"));
  return Object.fromEntries(
    files.sort().map((file) => [file.slice(0, -6).replaceAll("\\", "/"), readFileSync(join(folder, file))]),
  );
}

/** A new folder with those of the classes that `includes` picks. */
export function folderOf(classes: Record<string, Buffer>, includes = (name: string) => name in classes) {
  const folder = scratch();
  const entries = Object.entries(classes).filter(([name]) => includes(name));
  writeFiles(folder, Object.fromEntries(entries.map(([name, bytes]) => [`${name}.class`, bytes])));
  return folder;
}

export const LOCK_RULES = ["guarded-by", "unguarded-access", "data-race"];

/** Runs every rule and the inference. `racing` are the members on which the rules about locks report. */
export async function analyse(options: CheckOptions) {
  const checked = await check({ preset: "strict", ...options });
  const inferred = await infer(options);
  const racing = checked.findings.filter(({ rule }) => LOCK_RULES.includes(rule)).map(({ subject }) => subject);
  return {
    checked,
    inferred,
    racing: [...new Set(racing)].sort(),
    problems: [...checked.problems, ...inferred.problems],
  };
}
