import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { decodeSource, type InputOptions, type Span } from "../index.js";

/** The text of a file at one moment, with `\n` for every line end. Results point into the one they were made from. */
export interface Snapshot {
  /** Without symbolic links. */
  readonly path: string;
  readonly text: string;
}

export interface Place extends Span {
  readonly source: Snapshot;
}

export function snapshotOf(path: string, text: string): Snapshot {
  return { path, text: text.replace(/\r\n?/g, "\n") };
}

/** Absent if the file cannot be read. */
export function readSnapshot(path: string, encoding?: string): Snapshot | undefined {
  try {
    if (!statSync(path).isFile()) return undefined;
    return snapshotOf(canonical(path), decodeSource(readFileSync(path), encoding));
  } catch {
    return undefined;
  }
}

/** The one name of a file, which need not exist yet. */
export function canonical(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? resolve(path) : join(canonical(dirname(path)), basename(path));
  }
}

/** Lines and columns count from 1. Without columns, it is the line less its indentation. */
export function placeAt(source: Snapshot, line = 1, column?: number, endColumn?: number): Place {
  const { text } = source;
  let start = 0;
  for (let skipped = 1; skipped < line && text.includes("\n", start); skipped++) start = text.indexOf("\n", start) + 1;
  const [content] = text.slice(start).split("\n", 1);
  const [from, to] =
    column !== undefined && endColumn !== undefined && endColumn - 1 <= content.length
      ? [column - 1, endColumn - 1]
      : [Math.max(0, content.search(/\S/)), content.trimEnd().length];
  return { source, start: start + from, end: start + to };
}

export function encodingOf(path: string, { knownSources }: InputOptions): string | undefined {
  return knownSources?.files.find(({ file }) => file === path)?.encoding ?? knownSources?.encoding;
}
