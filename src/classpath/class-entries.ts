import { hasClassMagic } from "../classfile/class-file.js";
import { FormatError } from "../classfile/format-error.js";
import type { ArchiveEntry } from "./archive.js";
import { hasImageMagic, readImage } from "./jimage.js";
import { LIMITS, mebibytes } from "./limits.js";
import type { Problems } from "./problem.js";
import { readZip } from "./zip.js";

/** A class file that has been found but not read. */
export interface ClassEntry {
  /** The file on disk that is, or holds, the class. */
  readonly container: string;
  /** The class file, with `!/` before each entry inside an archive. */
  readonly origin: string;
  /** The class's name as its place in an archive implies it. Absent for a loose file, whose place proves nothing. */
  readonly impliedName: string | undefined;
  /** If the bytes are those of `known`, it may give that very buffer. */
  read(known?: Buffer): Buffer;
}

export const ARCHIVE_NAME = /\.(jar|war|ear|aar|jmod)$/i;
const CLASS_ROOT = /^(?:BOOT-INF|WEB-INF)\/classes\//;
const VERSIONED = /^META-INF\/versions\/(\d+)\/(.*)$/s;

export function isClassName(name: string): boolean {
  return name.endsWith(".class") && !name.endsWith("module-info.class");
}

/**
 * Finds the classes in one file: a class file, a zip archive of any kind, or a JDK image. Of a multi-release jar it
 * takes the classes that Java `release` would load.
 */
export function classesIn(file: string, bytes: Buffer, problems: Problems, release = Infinity): ClassEntry[] {
  if (file.endsWith(".class") || hasClassMagic(bytes)) {
    return [{ container: file, origin: file, impliedName: undefined, read: () => bytes }];
  }
  const walk = new ArchiveWalk(file, problems, release);
  problems.attempt(file, () => walk.visit(file, bytes, 1));
  return walk.classes;
}

/** Thrown past the handlers of single entries, since nothing more of the file is to be read. */
class TooLargeInAll extends FormatError {}

class ArchiveWalk {
  readonly classes: ClassEntry[] = [];
  private entries = 0;
  private declaredBytes = 0;

  constructor(
    private readonly container: string,
    private readonly problems: Problems,
    private readonly release: number,
  ) {}

  visit(archive: string, bytes: Buffer, depth: number): void {
    const isImage = hasImageMagic(bytes);
    const isJmod = bytes.toString("latin1", 0, 2) === "JM";
    const listed = isImage ? readImage(bytes) : readZip(bytes);
    const entries = listed.filter((entry) => (isJmod ? entry.name.startsWith("classes/") : !isResourceFork(entry)));
    // Images and jmods keep their classes one folder down: below the module's name, or below "classes".
    const chosen = newestVersions(entries, isImage || isJmod ? /^[^/]*\// : CLASS_ROOT, this.release);
    const nested = entries.filter(({ name }) => ARCHIVE_NAME.test(name));
    this.charge(
      listed.length,
      readableSize(chosen.values(), LIMITS.entryBytes) + readableSize(nested, LIMITS.nestedArchiveBytes),
    );
    for (const [name, entry] of chosen) {
      const origin = `${archive}!/${entry.name}`;
      const read = (): Buffer => readWithin(entry, LIMITS.entryBytes);
      this.classes.push({ container: this.container, origin, impliedName: name, read });
    }
    for (const entry of nested) this.visitNested(archive, entry, depth + 1);
  }

  private visitNested(archive: string, entry: ArchiveEntry, depth: number): void {
    const origin = `${archive}!/${entry.name}`;
    try {
      if (depth > LIMITS.archiveDepth) {
        throw new FormatError(`archives nest deeper than the limit of ${LIMITS.archiveDepth}`);
      }
      this.visit(origin, readWithin(entry, LIMITS.nestedArchiveBytes), depth);
    } catch (error) {
      if (!(error instanceof FormatError) || error instanceof TooLargeInAll) throw error;
      this.problems.error(origin, error.message);
    }
  }

  /** Counts all that one archive holds before any of it is inflated, so that a refusal costs nothing. */
  private charge(entries: number, bytes: number): void {
    this.entries += entries;
    this.declaredBytes += bytes;
    if (this.entries > LIMITS.entries)
      throw new TooLargeInAll(`it has more entries than the limit of ${LIMITS.entries}`);
    if (this.declaredBytes > LIMITS.totalBytes) {
      throw new TooLargeInAll(`its contents inflate to more than the limit of ${mebibytes(LIMITS.totalBytes)}`);
    }
  }
}

/** An entry over the limit is refused by itself, and so adds nothing. */
function readableSize(entries: Iterable<ArchiveEntry>, limit: number): number {
  return [...entries].reduce((sum, { size }) => (size <= limit ? sum + size : sum), 0);
}

/** The class entries by class name. Of the versions in a multi-release jar, a JVM loads the highest that it can. */
function newestVersions(entries: readonly ArchiveEntry[], root: RegExp, release: number): Map<string, ArchiveEntry> {
  const chosen = new Map<string, ArchiveEntry>();
  const versions = new Map<string, number>();
  for (const entry of entries) {
    if (!isClassName(entry.name)) continue;
    const path = entry.name.replace(root, "").slice(0, -".class".length);
    const versioned = VERSIONED.exec(path);
    const name = versioned?.[2] ?? path;
    const version = Number(versioned?.[1] ?? 0);
    if (version > release || (chosen.has(name) && version <= (versions.get(name) ?? 0))) continue;
    chosen.set(name, entry);
    if (version > 0) versions.set(name, version);
  }
  return chosen;
}

/** macOS archivers add a metadata file, with the same extension, for each real one. */
function isResourceFork(entry: ArchiveEntry): boolean {
  return entry.name.startsWith("__MACOSX/");
}

export function readWithin(entry: ArchiveEntry, limit: number): Buffer {
  if (entry.size > limit) {
    throw new FormatError(`it inflates to ${mebibytes(entry.size)}, more than the limit of ${mebibytes(limit)}`);
  }
  return entry.read();
}
