import { readFileSync, statSync } from "node:fs";
import { FormatError } from "../classfile/format-error.js";
import { LIMITS, mebibytes } from "../classpath/limits.js";
import { keyOf, type Store } from "./store.js";

interface Pages {
  /** By path: what was read from the file, and its size and times then. */
  readonly files: Record<string, readonly [stamp: string, facts: unknown]>;
  /** By source: what marks its class files, and the content that they were seen to be built from. */
  readonly builds: Record<string, readonly [build: string, hash: string]>;
}

/** A file that changed this many milliseconds ago could change again and keep its times. */
const CLOCK_GRAIN = 2000;

/** What the last run learnt of one source set's files, so that this one reads only those that changed. */
export class Ledger {
  private readonly key: string;
  private readonly before: Pages;
  private readonly now: Pages = { files: {}, builds: {} };

  constructor(
    private readonly store: Store,
    id: string,
  ) {
    this.key = `ledger-${keyOf(id)}`;
    this.before = store.read<Pages>(this.key) ?? { files: {}, builds: {} };
  }

  /** @throws FormatError, or an error of the file system. */
  read<Facts>(path: string, readFacts: (bytes: Buffer) => Facts): Facts & { readonly modifiedAt: number } {
    const stats = statSync(path);
    if (!stats.isFile()) throw new FormatError("it is not a regular file");
    if (stats.size > LIMITS.entryBytes)
      throw new FormatError(`it is larger than the limit of ${mebibytes(LIMITS.entryBytes)}`);
    const stamp = `${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}`;
    const kept = this.before.files[path];
    const facts = kept?.[0] === stamp ? (kept[1] as Facts) : readFacts(readFileSync(path));
    if (Date.now() - stats.ctimeMs > CLOCK_GRAIN) this.now.files[path] = [stamp, facts];
    return { ...facts, modifiedAt: stats.mtimeMs };
  }

  /**
   * Whether a source's class files were built from the content `hash`. Times decide only when the class files are
   * first seen. After that, neither touching the source nor putting an older file in its place misleads.
   */
  isBuiltFrom(source: string, hash: string, build: string, isOlderThanBuild: boolean): boolean {
    const kept = this.before.builds[source];
    const known = kept?.[0] === build ? kept[1] : isOlderThanBuild ? hash : undefined;
    if (known !== undefined) this.now.builds[source] = [build, known];
    return known === hash;
  }

  save(): void {
    if (JSON.stringify(this.now) !== JSON.stringify(this.before)) this.store.write(this.key, this.now);
  }
}
