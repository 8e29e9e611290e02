import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** A reader sees the old file or the new one, never a part. */
export function replaceFile(file: string, content: string | Uint8Array, mode?: number): void {
  withDraft(file, content, (draft) => renameSync(draft, file), mode);
}

/** Lends `use` a new file with this content. It lies beside its target, so that renaming it is atomic. */
export function withDraft(
  target: string,
  content: string | Uint8Array,
  use: (draft: string) => void,
  mode?: number,
): void {
  const draft = join(dirname(target), `.interlint-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  try {
    writeFileSync(draft, content, { flag: "wx", mode });
    use(draft);
  } finally {
    if (existsSync(draft)) rmSync(draft, { force: true });
  }
}

/**
 * Makes the folder and those above it, and tells `onMade` of each. Node 20's recursive `mkdirSync` never returns where
 * a file system refuses with ENOENT, as /proc does.
 */
export function makeFolder(folder: string, onMade?: (folder: string) => void): void {
  if (existsSync(folder) || dirname(folder) === folder) return;
  makeFolder(dirname(folder), onMade);
  try {
    mkdirSync(folder);
  } catch (error) {
    if (existsSync(folder)) return;
    throw error;
  }
  onMade?.(folder);
}
