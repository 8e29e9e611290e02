import type { Stamped } from "../heap/values.js";
import { NANOS_PER_MILLI, START_MILLIS } from "../threads/clock.js";

export const USER_ID = 1000;
export const WORKING_FOLDER = "/home/user";

export const READ = 4;
export const WRITE = 2;
export const SEARCH = 1;

export type Device = "null" | "zero" | "random" | "in" | "out" | "err";
export type InodeKind = "file" | "folder" | "link" | Device;

/** What stands behind a file or folder that is read from the host. */
export interface HostPlace {
  readonly path: string;
  readonly isOfJdk: boolean;
}

/** A file, whatever its names are. Those that the program did not make are timeless. */
export class Inode implements Stamped {
  epoch = 0;
  owner = 0;
  size = 0;
  /** Nanoseconds since 1970. */
  modified = START_MILLIS * NANOS_PER_MILLI;
  accessed = this.modified;
  names = 1;
  /** Descriptors and mappings, which keep the contents of a deleted file. */
  users = 0;
  /** Of the contents in `NativeMemory`; 0 unless the program made it. */
  address = 0n;
  host: HostPlace | undefined = undefined;
  /** Of a link. */
  target = "";
  /** Of a folder. */
  parent: Inode = this;
  readonly entries = new Map<string, Inode>();

  constructor(
    readonly kind: InodeKind,
    readonly id: bigint,
    /** The permission bits. */
    public mode: number,
  ) {}

  get isDevice(): boolean {
    return this.kind !== "file" && this.kind !== "folder" && this.kind !== "link";
  }

  permits(access: number): boolean {
    return ((this.owner === USER_ID ? this.mode >> 6 : this.mode) & access) === access;
  }
}

/** Its number comes from its path, and so does not depend on the order in which files are found. */
export function timelessInode(kind: InodeKind, path: string, mode: number): Inode {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(path)) hash = BigInt.asUintN(62, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return new Inode(kind, hash | (1n << 62n), mode);
}
