import { join, sep } from "node:path";
import { ClassPath } from "../../src/classpath/class-path.js";
import { findDependencies, findInputs } from "../../src/classpath/inputs.js";
import { Problems } from "../../src/classpath/problem.js";
import { scratch, writeFiles } from "../java.js";

/** Loads paths below `folder`. Origins and problems come back as text, with the folder left out. */
export async function load(folder: string, paths = ["."], classpath: string[] = []) {
  const problems = new Problems();
  const full = (path: string) => join(folder, path);
  const short = (text: string) =>
    text
      .replaceAll(folder + sep, "")
      .replaceAll(folder, ".")
      .replaceAll(sep, "/");
  const inputs = await findInputs(paths.map(full), 2, problems);
  const classPath = new ClassPath(inputs, await findDependencies(classpath.map(full), 2, problems), problems);
  return {
    names: classPath.inputs.map(({ file }) => file.name),
    origins: classPath.inputs.map(({ entry }) => short(entry.origin)),
    dependency: (name: string) => {
      const origin = classPath.dependency(name)?.entry.origin;
      return origin && short(origin);
    },
    get problems() {
      return problems.list().map(({ severity, file, message }) => short(`${severity} ${file}: ${message}`));
    },
  };
}

export function folderOf(files: Record<string, string | Buffer>) {
  const folder = scratch();
  writeFiles(folder, files);
  return folder;
}

/** Writes the files, and loads each of them as an input. */
export function loadFiles(files: Record<string, string | Buffer>) {
  return load(folderOf(files), Object.keys(files));
}
