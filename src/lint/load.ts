import { availableParallelism } from "node:os";
import { join } from "node:path";
import { ClassPath } from "../classpath/class-path.js";
import { isFile } from "../classpath/folder.js";
import { findDependencies, findInputs } from "../classpath/inputs.js";
import type { Problems } from "../classpath/problem.js";
import type { Listings } from "../classpath/unchanged.js";
import { Program } from "../program/program.js";
import { type InputOptions, UsageError } from "./options.js";

/** Reads the inputs. What cannot be read is recorded in `problems`. */
export async function loadProgram(options: InputOptions, problems: Problems): Promise<Program> {
  return new Program(await loadClassPath(options, problems), problems, options.models);
}

/** A class that is as it was in `earlier` is not parsed again. */
export async function loadClassPath(
  options: InputOptions,
  problems: Problems,
  earlier?: ClassPath,
  listings?: Listings,
): Promise<ClassPath> {
  const { paths, classpath = [], jdk, jobs = availableParallelism(), onProgress } = options;
  if (paths.length === 0) throw new UsageError("there is nothing to check: no path was given");
  if (!Number.isInteger(jobs) || jobs < 1) throw new UsageError(`jobs must be a whole number from 1 up, not ${jobs}`);
  const known = problems.count;
  const inputs = await findInputs(paths, jobs, problems, listings);
  const dependencies = await findDependencies(
    [...(jdk === undefined ? [] : libraryOf(jdk, problems)), ...classpath],
    jobs,
    problems,
    listings,
  );
  const classPath = new ClassPath(
    inputs,
    dependencies,
    problems,
    (done, total) => onProgress?.({ phase: "reading classes", done, total }),
    earlier,
  );
  if (classPath.inputs.length === 0 && problems.count === known)
    problems.error(paths.toSorted()[0], "no classes to check");
  return classPath;
}

function libraryOf(jdk: string, problems: Problems): string[] {
  const homes = [jdk, join(jdk, "Contents", "Home")];
  const library = homes
    .flatMap((home) => ["lib/modules", "jre/lib/rt.jar", "lib/rt.jar"].map((path) => join(home, path)))
    .find(isFile);
  if (library === undefined) problems.error(jdk, "not a JDK: it has neither lib/modules nor rt.jar");
  return library === undefined ? [] : [library];
}
