import { createHash } from "node:crypto";
import { homedir } from "node:os";
import { basename, isAbsolute, join, resolve } from "node:path";
import { realPath, repositoryRoot } from "../classpath/repository.js";

/**
 * The cache of the repository that holds `root`. It lies outside the repository, so that it needs no line in
 * `.gitignore` and a checkout cannot bring entries of its own.
 */
export function cacheFolder(root: string): string {
  const top = repositoryRoot(realPath(root)) ?? realPath(root);
  const name = basename(top).replace(/[^\w-]+/g, "_");
  return join(cacheHome(), `${name.slice(0, 40)}-${createHash("sha256").update(top).digest("hex").slice(0, 12)}`);
}

export function cacheHome(): string {
  const { INTERLINT_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (INTERLINT_CACHE_DIR) return resolve(INTERLINT_CACHE_DIR);
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, "interlint");
  if (process.platform === "win32" && LOCALAPPDATA) return join(LOCALAPPDATA, "interlint", "cache");
  return join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache", "interlint");
}
