import { createHash, randomUUID } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";

const FORMAT = "interlint-result 1";
/** An entry, or the draft of one. Nothing else in the folder is ever removed. */
const OWN_NAME = /^[\da-f]{64}(\.[\da-f-]{36})?$/;
const MAX_ENTRIES = 64;
const MAX_BYTES = 128 * 2 ** 20;
const HOUR = 3_600_000;
const MAX_UNUSED = 30 * 24 * HOUR;

/**
 * Texts by key, in a folder that any number of runs share without a lock: an entry appears whole, by a rename, and
 * carries its own checksum. A cache only saves time, so whatever goes wrong with it is a miss.
 */
export class ResultStore {
  private readonly folder: string;

  constructor(cache: string) {
    this.folder = join(cache, "results");
  }

  read(key: string): string | undefined {
    const path = join(this.folder, key);
    const entry = unlessFailing(() => {
      const stats = fs.statSync(path);
      return stats.isFile() && stats.size <= MAX_BYTES ? fs.readFileSync(path, "utf8") : undefined;
    });
    const text = entry?.slice(entry.indexOf("\n") + 1);
    if (text === undefined || !entry!.startsWith(headerOf(key, text))) return undefined;
    unlessFailing(() => fs.utimesSync(path, new Date(), new Date()));
    return text;
  }

  write(key: string, text: string): void {
    const draft = join(this.folder, `${key}.${randomUUID()}`);
    unlessFailing(() => {
      // Results quote the sources, which others may have no right to read.
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      fs.writeFileSync(draft, headerOf(key, text) + text, { flag: "wx", mode: 0o600 });
      fs.renameSync(draft, join(this.folder, key));
    });
    unlessFailing(() => fs.rmSync(draft, { force: true }));
    unlessFailing(() => this.evict());
  }

  /** Keeps the entries that were used last. A draft that has been left for long is that of a run which was killed. */
  private evict(): void {
    const files = fs.readdirSync(this.folder).flatMap((name) => {
      const path = join(this.folder, name);
      const stats = OWN_NAME.test(name) ? unlessFailing(() => fs.lstatSync(path)) : undefined;
      return stats ? { path, isDraft: name.includes("."), size: stats.size, age: Date.now() - stats.mtimeMs } : [];
    });
    let entries = 0;
    let bytes = 0;
    for (const { path, isDraft, size, age } of files.sort((a, b) => a.age - b.age)) {
      const isKept = isDraft
        ? age < HOUR
        : ++entries <= MAX_ENTRIES && (bytes += size) <= MAX_BYTES && age < MAX_UNUSED;
      if (!isKept) unlessFailing(() => fs.rmSync(path, { force: true }));
    }
  }
}

function headerOf(key: string, text: string): string {
  return `${FORMAT} ${createHash("sha256").update(key).update(text).digest("hex")}\n`;
}

function unlessFailing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Error && "code" in error) return undefined;
    throw error;
  }
}
