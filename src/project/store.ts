import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { causeOf, type Problems } from "../classpath/problem.js";
import { realPath } from "../classpath/repository.js";
import { replaceFile } from "../files/writing.js";
import { namesIn } from "./paths.js";

/** Part of every path, so that no version of Interlint meets the entries of another format. */
const FORMAT = "project-1";
const HOUR = 3_600_000;
/** An entry goes when it is older than the first, or older than the second and not among the newest. */
const KEEP = { atMost: 30 * 24 * HOUR, atLeast: HOUR, newest: 200 };

export type Shelf = "classes" | "records" | "scratch";

export function digest(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex").slice(0, 32);
}

export function keyOf(...parts: unknown[]): string {
  return digest(JSON.stringify(parts));
}

/** Changes whenever the file does. Absent if there is no such file. */
export function stampOf(path: string): string | undefined {
  try {
    const { size, mtimeMs, ctimeMs } = fs.statSync(path);
    return `${size}:${mtimeMs}:${ctimeMs}`;
  } catch {
    return undefined;
  }
}

/** Absent if the file is missing, or is not what `writeRecord` wrote. */
export function readRecord<Value>(file: string): Value | undefined {
  try {
    const text = fs.readFileSync(file, "utf8");
    const body = text.slice(text.indexOf("\n") + 1);
    return text.startsWith(digest(body)) ? (JSON.parse(body) as Value) : undefined;
  } catch {
    return undefined;
  }
}

/** A reader sees the old record or the new one, never a part. */
export function writeRecord(file: string, value: unknown): void {
  const body = JSON.stringify(value);
  replaceFile(file, `${digest(body)}\n${body}`);
}

/** Marks an entry as used, which keeps it from being pruned. */
export function touch(path: string): void {
  try {
    fs.utimesSync(path, new Date(), new Date());
  } catch {
    // It is pruned sooner, and then made again.
  }
}

/** This layer's part of the cache, or a temporary folder in its place. Nothing is created until it is needed. */
export class Store {
  private folder: string | undefined;
  private readonly temporary: string[] = [];

  constructor(
    private readonly cache: string | undefined,
    private readonly problems: Problems,
  ) {}

  shelf(name: Shelf): string {
    this.folder ??= this.openCache() ?? this.temporaryFolder();
    const shelf = join(this.folder, name);
    fs.mkdirSync(shelf, { recursive: true });
    return shelf;
  }

  read<Value>(key: string): Value | undefined {
    if (this.cache === undefined) return undefined;
    const file = join(this.shelf("records"), key);
    touch(file);
    return readRecord(file);
  }

  write(key: string, value: unknown): void {
    if (this.cache === undefined) return;
    try {
      const file = join(this.shelf("records"), key);
      writeRecord(file, value);
    } catch (error) {
      this.problems.warning(this.cache, `the cache cannot be written: ${causeOf(error)}`);
    }
  }

  /** Runs `work` in a new folder, from which an entry can be renamed into place. */
  async inScratch<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
    const folder = fs.mkdtempSync(join(this.shelf("scratch"), "w"));
    try {
      return await work(folder);
    } finally {
      fs.rmSync(folder, { recursive: true, force: true });
      this.prune();
    }
  }

  /** Lasts until `dispose`. */
  temporaryFolder(): string {
    this.temporary.push(realPath(fs.mkdtempSync(join(tmpdir(), "interlint-"))));
    return this.temporary.at(-1)!;
  }

  dispose(): void {
    for (const folder of this.temporary.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
  }

  private openCache(): string | undefined {
    if (this.cache === undefined) return undefined;
    try {
      const folder = join(this.cache, FORMAT);
      for (const shelf of ["classes", "records", "scratch"]) {
        fs.mkdirSync(join(folder, shelf), { recursive: true });
        fs.accessSync(join(folder, shelf), fs.constants.W_OK);
      }
      return realPath(folder);
    } catch (error) {
      this.problems.warning(this.cache, `the cache cannot be written: ${causeOf(error)}; a temporary folder is used`);
      return undefined;
    }
  }

  private prune(): void {
    for (const name of ["classes", "records", "scratch"] as const) {
      const shelf = this.shelf(name);
      const ageOf = (path: string): number =>
        Date.now() - (fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
      const entries = namesIn(shelf).map((entry) => ({ path: join(shelf, entry), age: ageOf(join(shelf, entry)) }));
      const newest = { classes: KEEP.newest, records: Infinity, scratch: 0 }[name];
      for (const [rank, { path, age }] of entries.sort((a, b) => a.age - b.age).entries()) {
        if (age > (rank < newest ? KEEP.atMost : KEEP.atLeast)) fs.rmSync(path, { recursive: true, force: true });
      }
    }
  }
}
