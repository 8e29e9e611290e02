import { isAbsolute, relative, sep } from "node:path";
import { realPath } from "../classpath/repository.js";
import type { Sources } from "../classpath/sources.js";
import type { JavaClass } from "../program/declarations.js";
import { memo } from "../program/memo.js";
import { type CheckOptions, UsageError } from "./options.js";

type Matcher = (name: string) => boolean;

/** Tells whether a class is reported on. It looks for a class's source only if a glob on paths has to decide. */
export async function scopeOf(options: CheckOptions, sources: Sources): Promise<(type: JavaClass) => boolean> {
  if (options.scope === undefined) return () => true;
  const { default: picomatch } = await import("picomatch");
  const matcher = (globs: readonly string[] = [], toPath: (glob: string) => string): Matcher | undefined => {
    if (globs.length === 0) return undefined;
    try {
      return picomatch(globs.map(toPath).flatMap(widened), { dot: true, windows: false });
    } catch (error) {
      throw new UsageError(`an include or an exclude is no glob: ${(error as Error).message}`);
    }
  };
  const { scope, knownSources } = options;
  const [include, exclude] = [scope.include, scope.exclude].map((globs) =>
    matcher(globs, (glob) => glob.replaceAll("\\", "/")),
  );
  const [includeClasses, excludeClasses] = [scope.includeClasses, scope.excludeClasses].map((globs) =>
    matcher(globs, (glob) => glob.replace(/[.$]/g, "/")),
  );
  const folder = realPath(scope.folder ?? ".");
  const originals = new Map(knownSources?.files.map(({ file, content }) => [content ?? file, file]));

  const pathsOf = (type: JavaClass): string[] => {
    const { path, diskPath } = sources.find(type.loaded);
    if (diskPath === undefined) return [path];
    const own = relative(folder, realPath(originals.get(diskPath) ?? diskPath));
    const spelt = own.replaceAll(sep, "/");
    // No wildcard matches "..", so a file outside the folder also goes by its name in reports.
    return spelt.startsWith("../") || isAbsolute(own) ? [spelt, path] : [spelt];
  };
  return memo((type: JavaClass): boolean => {
    const name = type.name.replace(/\$+$/, "").replace(/\$+/g, "/");
    if (includeClasses?.(name) === false || excludeClasses?.(name)) return false;
    const paths = include || exclude ? pathsOf(type) : [];
    return (include === undefined || paths.some((path) => include(path))) && !paths.some((path) => exclude?.(path));
  });
}

/** As in .gitignore: a bare name matches at any depth, and a folder stands for all that is in it. */
export function widened(glob: string): string[] {
  const trimmed = glob.replace(/\/+$/, "");
  if (trimmed === "" || trimmed === ".") return ["**"];
  const anchored = trimmed.includes("/") ? trimmed.replace(/^\.?\//, "") : `**/${trimmed}`;
  return [anchored, `${anchored}/**`];
}
