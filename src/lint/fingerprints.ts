import { createHash } from "node:crypto";

/** Gives each key a fingerprint, and a key that comes again another. */
export class Fingerprints {
  private readonly seen = new Map<string, number>();

  next(key: string): string {
    const twins = this.seen.get(key) ?? 0;
    this.seen.set(key, twins + 1);
    return createHash("sha256").update(`${key}\0${twins}`).digest("hex").slice(0, 32);
  }
}
