import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";

/** The nearest folder at or above `folder` that holds `.git`, which in a worktree or a submodule is a file. */
export function repositoryRoot(folder: string): string | undefined {
  for (let at = folder; ; at = dirname(at)) {
    if (existsSync(join(at, ".git"))) return at;
    if (dirname(at) === at) return undefined;
  }
}

/**
 * How a report names a file: relative to its repository, or else to the working directory. The repository that we
 * run in comes first, since code scanning resolves a submodule's files from the top of the checkout.
 */
export function reportedPath(file: string, folder = "."): string | undefined {
  const real = realPath(file);
  const workingDirectory = realPath(folder);
  for (const root of [repositoryRoot(workingDirectory), repositoryRoot(dirname(real)), workingDirectory]) {
    if (root === undefined) continue;
    const parts = relative(root, real).split(sep);
    if (parts[0] !== ".." && !isAbsolute(parts.join(sep))) return parts.join("/");
  }
  return undefined;
}

/** The absolute path without symbolic links, as far as they can be resolved. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}
