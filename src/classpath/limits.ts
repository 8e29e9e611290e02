const MIB = 1024 * 1024;

/** What is refused rather than read, so that a hostile archive cannot exhaust memory or time. */
export const LIMITS = {
  /** The inflated size of a class or source file. */
  entryBytes: 64 * MIB,
  /** The inflated size of an archive inside another. */
  nestedArchiveBytes: 512 * MIB,
  /** The inflated size of all that is read from one file on disk. */
  totalBytes: 2048 * MIB,
  /** How many files the archives in one file on disk may list. An empty one takes memory, but counts for no bytes. */
  entries: 1_000_000,
  /** How many archives deep a class may lie. A jar in a war in an ear is three. */
  archiveDepth: 4,
} as const;

export function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MIB)} MiB`;
}
