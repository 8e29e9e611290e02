import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { javac } from "./javac.js";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const RUN_FOLDER = process.env.INTERLINT_TEST_FOLDER as string;

/** A new, empty folder that is removed when the tests end. */
export function scratch() {
  return mkdtempSync(join(RUN_FOLDER, "d"));
}

/** A tool of the JDK in JAVA_HOME, or else on the PATH. */
export function jdkTool(name: string) {
  const path = join(process.env.JAVA_HOME ?? "", "bin", name);
  return process.env.JAVA_HOME && (existsSync(path) || existsSync(`${path}.exe`)) ? path : name;
}

/** Writes files, by relative path, into `folder` and returns their full paths. */
export function writeFiles(folder: string, files: Record<string, string | Buffer>) {
  return Object.entries(files).map(([name, content]) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  });
}

/** Compiles Java files, given as paths or as texts by relative path, and returns the folder with the classes. */
export function compile(sources: string[] | Record<string, string>, flags = ["-g"], output = scratch()) {
  const files = Array.isArray(sources) ? sources : writeFiles(scratch(), sources);
  const quiet = ["-nowarn", "-Xlint:none", "-proc:none", "-encoding", "UTF-8"];
  javac(join(RUN_FOLDER, "javac"), [...quiet, ...flags, "-d", resolve(output), ...files.map((file) => resolve(file))]);
  return output;
}
