import { readFileSync, statSync } from "node:fs";
import { basename, posix } from "node:path";
import { FormatError } from "../classfile/format-error.js";
import { readWithin } from "./class-entries.js";
import { filesBelow } from "./folder.js";
import { LIMITS, mebibytes } from "./limits.js";
import { causeOf, type Problems } from "./problem.js";
import { declaredPackage, decodeSource, splitLines } from "./source-text.js";
import { readZip } from "./zip.js";

/** Only these are ever read. A class file names its own source, and must not get any other file quoted in a report. */
export const SOURCE_FILE_NAME = /\.(java|kts?|scala|groovy|aj)$/;

interface Content {
  readonly text: string;
  readonly packagePath: string;
}

/** A source file that may be the one we look for. It is read once, when first asked about. */
export class Candidate {
  private content: Content | null | undefined;
  private split: readonly string[] | undefined;

  constructor(
    /** The path on disk, or the entry's name if it lies in `archive`. */
    readonly path: string,
    readonly archive: string | undefined,
    private readonly readBytes: () => Buffer,
    private readonly problems: Problems,
    private readonly encoding?: string,
  ) {}

  read(): Content | undefined {
    if (this.content === undefined) {
      try {
        const text = decodeSource(this.readBytes(), this.encoding);
        this.content = { text, packagePath: declaredPackage(text) };
      } catch (error) {
        const origin = this.archive === undefined ? this.path : `${this.archive}!/${this.path}`;
        this.problems.warning(origin, `this source is left out of the report: ${causeOf(error)}`);
        this.content = null;
      }
    }
    return this.content ?? undefined;
  }

  lines(): readonly string[] {
    return (this.split ??= splitLines(this.read()?.text ?? ""));
  }
}

/** The source files of a folder or an archive, by file name. */
export type SourceIndex = ReadonlyMap<string, readonly Candidate[]>;

export function candidateOnDisk(path: string, problems: Problems, encoding?: string): Candidate {
  const read = (): Buffer => {
    const stats = statSync(path);
    if (!stats.isFile()) throw new FormatError("it is not a regular file");
    if (stats.size > LIMITS.entryBytes) {
      throw new FormatError(`it is larger than the limit of ${mebibytes(LIMITS.entryBytes)}`);
    }
    return readFileSync(path);
  };
  return new Candidate(path, undefined, read, problems, encoding);
}

/** Stops after `fileLimit` files of any kind. A folder that cannot be listed only means fewer excerpts. */
export function indexFolder(folder: string, fileLimit: number, problems: Problems, encoding?: string): SourceIndex {
  const index = new Map<string, Candidate[]>();
  let seen = 0;
  for (const file of filesBelow(folder, () => undefined)) {
    if (++seen > fileLimit) break;
    if (SOURCE_FILE_NAME.test(file)) add(index, basename(file), candidateOnDisk(file, problems, encoding));
  }
  return index;
}

export function indexArchive(archive: string, problems: Problems, encoding?: string): SourceIndex {
  const index = new Map<string, Candidate[]>();
  for (const entry of readZip(readFileSync(archive))) {
    if (!SOURCE_FILE_NAME.test(entry.name)) continue;
    const read = (): Buffer => readWithin(entry, LIMITS.entryBytes);
    add(index, posix.basename(entry.name), new Candidate(entry.name, archive, read, problems, encoding));
  }
  return index;
}

function add(index: Map<string, Candidate[]>, name: string, candidate: Candidate): void {
  const namesakes = index.get(name);
  if (namesakes) namesakes.push(candidate);
  else index.set(name, [candidate]);
}
