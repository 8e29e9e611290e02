import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const CACHE = fileURLToPath(new URL(".cache", import.meta.url));

/** Lends `work` an empty folder on the cache's file system, so that what it makes can be renamed into place. */
export function withStaging<T>(work: (folder: string) => T): T {
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, "staging-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Returns `path`, which `make` first builds elsewhere if it is absent: an interrupted run leaves no half of it. */
export function cached(path: string, make: (draft: string) => void): string {
  if (existsSync(path)) return path;
  withStaging((folder) => {
    const draft = join(folder, "draft");
    make(draft);
    mkdirSync(dirname(path), { recursive: true });
    renameSync(draft, path);
  });
  return path;
}
