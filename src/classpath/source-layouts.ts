import { basename, dirname, join, sep } from "node:path";

const BUILD_FOLDERS = new Set(["target", "build", "out", "bin", "dist"]);
/** Gradle's `build/classes/java/main` is the deepest of the usual places. */
const BUILD_FOLDER_DEPTH = 4;
const LANGUAGES = ["java", "kotlin", "scala", "groovy"];

/** The archives that hold the sources of a jar or of a JDK's classes, by convention. */
export function sourceArchivesBeside(container: string): string[] {
  const folder = dirname(container);
  if (basename(container) === "modules") return [join(folder, "src.zip")];
  if (container.endsWith(".jmod")) return [join(folder, "..", "lib", "src.zip")];
  if (basename(container) === "rt.jar") return [join(folder, "..", "..", "src.zip")];
  const stem = /^(.*)\.(?:jar|war|ear|aar)$/is.exec(container)?.[1];
  if (stem === undefined) return [];
  return [stem.endsWith("-tests") ? `${stem.slice(0, -1)}-sources.jar` : `${stem}-sources.jar`];
}

/**
 * The source roots of the Maven, Gradle or IDE module that built `output`, a class folder or an archive.
 * `release` is set for a class of a multi-release jar that is meant for that Java version.
 */
export function moduleSourceRoots(output: string, release: string | undefined): string[] {
  const parts = output.split(sep);
  const build = parts.findLastIndex((part) => BUILD_FOLDERS.has(part));
  if (build < 0 || parts.length - build > BUILD_FOLDER_DEPTH) return [];
  const below = parts.slice(build + 1);
  const isTest = below.some((part) => /^test(-classes)?$|-tests\.jar$/.test(part));
  const sourceSet = isTest ? "test" : below.length === 3 && below[0] === "classes" ? below[2] : "main";
  return sourceRootsIn(parts.slice(0, build).join(sep) || sep, sourceSet, release);
}

export function sourceRootsIn(module: string, sourceSet: string, release: string | undefined): string[] {
  const src = join(module, "src");
  if (release !== undefined) return [join(src, sourceSet, `java${release}`), join(src, `java${release}`, "java")];
  return [...LANGUAGES.map((language) => join(src, sourceSet, language)), join(src, "java"), src];
}
