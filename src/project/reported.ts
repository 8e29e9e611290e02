import { dirname } from "node:path";
import { realPath } from "../classpath/repository.js";
import type { Config } from "../config/config.js";
import { widened } from "../lint/scope.js";
import { pathFrom } from "./paths.js";

/** Tells whether the config's `include` and `exclude` let findings in a source through. */
export async function reportedSources(
  { file, include = [], exclude = [] }: Config,
  root: string,
): Promise<(source: string) => boolean> {
  if (include.length === 0 && exclude.length === 0) return () => true;
  const { default: picomatch } = await import("picomatch");
  const [isIncluded, isExcluded] = [include, exclude].map((globs) =>
    picomatch(
      globs.flatMap((glob) => widened(glob.replaceAll("\\", "/"))),
      { dot: true, windows: false },
    ),
  );
  const folder = file === undefined ? root : realPath(dirname(file));
  return (source) => {
    const path = pathFrom(folder, source);
    return path.startsWith("../") || ((include.length === 0 || isIncluded(path)) && !isExcluded(path));
  };
}
