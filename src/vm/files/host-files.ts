import { closeSync, lstatSync, openSync, readdirSync, readSync, realpathSync, type Stats, statSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { Errno } from "./errno.js";
import { type HostPlace, type Inode, timelessInode } from "./inode.js";

/**
 * The program's only way to the host's files: it reads what is below the class path's entries and the JDK's home. The
 * JDK's links are followed wherever they lead. A link of the class path exists only if it leads into the class path.
 */
export class HostFiles {
  private readonly found = new Map<Inode, Map<string, Inode>>();

  constructor(private readonly classPath: readonly string[]) {}

  /** The JDK's home or an entry of the class path. */
  root(path: string, isOfJdk: boolean): Inode | undefined {
    return orAbsent(() => inodeOf({ path: realpathSync.native(path), isOfJdk }, statSync(path)));
  }

  /** `name` is one part of a path, and neither `.` nor `..`. */
  child(folder: Inode, name: string): Inode | undefined {
    const { host } = folder;
    if (host === undefined || name.includes(sep)) return undefined;
    const known = this.found.get(folder) ?? new Map<string, Inode>();
    const inode = known.get(name) ?? orAbsent(() => this.look({ ...host, path: join(host.path, name) }, folder));
    if (inode !== undefined) this.found.set(folder, known.set(name, inode));
    return inode;
  }

  names(folder: Inode): string[] {
    const names = orAbsent(() => folder.host && readdirSync(folder.host.path)) ?? [];
    return names.filter((name) => this.child(folder, name) !== undefined);
  }

  read({ path }: HostPlace, position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    const file = orAbsent(() => openSync(path, "r"));
    if (file === undefined) throw new Errno("EIO");
    const count = orAbsent(() => readSync(file, bytes, 0, length, position));
    closeSync(file);
    if (count === undefined) throw new Errno("EIO");
    return bytes.subarray(0, count);
  }

  private look(place: HostPlace, parent: Inode): Inode | undefined {
    const stats = (place.isOfJdk ? statSync : lstatSync)(place.path, { throwIfNoEntry: false });
    const inode = stats?.isSymbolicLink() ? this.link(place.path) : stats && inodeOf(place, stats);
    if (inode !== undefined) inode.parent = parent;
    return inode;
  }

  private link(path: string): Inode | undefined {
    const target = placeAmong(this.classPath, path);
    if (target === undefined) return undefined;
    return Object.assign(timelessInode("link", path, 0o777), { target, size: Buffer.byteLength(target) });
  }
}

/** Where `path` leads, as a path that starts with one of the roots; undefined if it leads out of them. */
export function placeAmong(roots: readonly string[], path: string): string | undefined {
  for (const root of roots) {
    const below = orAbsent(() => relative(realpathSync.native(root), realpathSync.native(path)));
    if (below !== undefined && below.split(sep)[0] !== ".." && !isAbsolute(below)) return join(root, below);
  }
  return undefined;
}

function inodeOf(host: HostPlace, stats: Stats): Inode | undefined {
  if (stats.isDirectory()) return Object.assign(timelessInode("folder", host.path, 0o555), { host });
  if (!stats.isFile()) return undefined;
  return Object.assign(timelessInode("file", host.path, 0o444), { host, size: stats.size });
}

function orAbsent<Result>(call: () => Result): Result | undefined {
  try {
    return call();
  } catch (error) {
    if (error instanceof Error && "code" in error) return undefined;
    throw error;
  }
}
