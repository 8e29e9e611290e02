import { closeSync, constants, openSync, readSync } from "node:fs";
import type { ClassEntry } from "./class-entries.js";

const CHUNK_BYTES = 256 * 1024;
let chunk: Buffer | undefined;

/** Reads all of the file, but allocates nothing: a copy of every file on each save would keep the collector busy. */
export function hasContent(file: string, bytes: Buffer): boolean {
  chunk ??= Buffer.allocUnsafe(CHUNK_BYTES);
  let descriptor: number | undefined;
  try {
    // A pipe that has taken the file's place must not block.
    descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
    for (let at = 0; ;) {
      const count = readSync(descriptor, chunk, 0, CHUNK_BYTES, at);
      if (at + count > bytes.length || chunk.compare(bytes, at, at + count, 0, count) !== 0) return false;
      at += count;
      if (count < CHUNK_BYTES) return at === bytes.length;
    }
  } catch {
    // Reading it in the usual way names the cause.
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The archives that a run has listed without a problem. The next run lists only those whose bytes have changed. */
export class Listings {
  private readonly byFile = new Map<string, { bytes: Buffer; classes: ClassEntry[] }>();
  private readonly earlier: Listings["byFile"] | undefined;

  constructor(earlier?: Listings) {
    this.earlier = earlier?.byFile;
  }

  ifUnchanged(file: string): ClassEntry[] | undefined {
    const listing = this.earlier?.get(file);
    if (listing === undefined || !hasContent(file, listing.bytes)) return undefined;
    this.byFile.set(file, listing);
    return listing.classes;
  }

  add(file: string, bytes: Buffer, classes: ClassEntry[]): void {
    this.byFile.set(file, { bytes, classes });
  }
}
