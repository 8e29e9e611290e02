import type { Stamped } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { Contents } from "./contents.js";
import { Errno } from "./errno.js";
import { HostFiles } from "./host-files.js";
import { initialTree, namesIn } from "./initial-tree.js";
import { Inode, READ, SEARCH, USER_ID, WORKING_FOLDER, WRITE } from "./inode.js";

export const MAX_NAME_BYTES = 255;
const MAX_PATH_LENGTH = 4095;
const MAX_LINKS_FOLLOWED = 40;
const UMASK = 0o022;

/** Where a path leads. All of it exists, except perhaps the last name. */
export interface Location {
  readonly folder: Inode;
  /** Undefined for the root, and for a path that ends in `.` or `..`. */
  readonly name: string | undefined;
  readonly inode: Inode | undefined;
  /** Without links; it means nothing for a path that was relative to a given folder. */
  readonly path: string;
}

/** The tree of names that the program sees, with the semantics of POSIX. Only memory ever changes. */
export class FileSystem {
  readonly contents: Contents;
  private readonly host: HostFiles;
  private readonly state: Stamped & { made: bigint } = { epoch: 0, made: 0n };
  private tree: Inode | undefined;

  constructor(private readonly vm: Vm) {
    this.host = new HostFiles(vm.classPath.entries);
    this.contents = new Contents(vm, this.host);
  }

  /** `follows` is about a link at the end of the path. A relative path starts at `from` or in the working folder. */
  locate(path: string, follows = true, from?: Inode): Location {
    if (path === "" || path.includes("\0")) throw new Errno("ENOENT");
    if (path.length > MAX_PATH_LENGTH) throw new Errno("ENAMETOOLONG");
    const root = (this.tree ??= initialTree(this.host, this.vm.jdk.home, this.vm.classPath.entries));
    const isAbsolute = path.startsWith("/");
    const ahead = namesIn(isAbsolute || from ? path : `${WORKING_FOLDER}/${path}`);
    const passed: string[] = [];
    let folder = isAbsolute ? root : (from ?? root);
    for (let links = 0, name = ahead.shift(); name !== undefined; name = ahead.shift()) {
      if (folder.kind !== "folder") throw new Errno("ENOTDIR");
      demand(folder, SEARCH);
      if (name === "..") {
        folder = folder.parent;
        passed.pop();
      }
      if (name === "." || name === "..") continue;
      if (Buffer.byteLength(name) > MAX_NAME_BYTES) throw new Errno("ENAMETOOLONG");
      const inode = folder.entries.get(name) ?? this.host.child(folder, name);
      if (inode?.kind === "link" && (follows || ahead.length > 0)) {
        if (++links > MAX_LINKS_FOLLOWED) throw new Errno("ELOOP");
        ahead.unshift(...namesIn(inode.target));
        if (inode.target.startsWith("/")) [folder, passed.length] = [root, 0];
        continue;
      }
      passed.push(name);
      if (ahead.length === 0) return { folder, name, inode, path: `/${passed.join("/")}` };
      folder = existing(inode);
    }
    return { folder, name: undefined, inode: folder, path: `/${passed.join("/")}` };
  }

  find(path: string, follows = true, from?: Inode): Inode {
    return existing(this.locate(path, follows, from).inode);
  }

  realPath(path: string): string {
    const location = this.locate(path);
    existing(location.inode);
    return location.path;
  }

  /** Sorted, since a rollback changes the order of a map. */
  list(folder: Inode): string[] {
    if (folder.kind !== "folder") throw new Errno("ENOTDIR");
    demand(folder, READ);
    return [...new Set([...folder.entries.keys(), ...this.host.names(folder)])].sort();
  }

  create(at: Location, kind: "file" | "folder" | "link", mode: number, target = ""): Inode {
    const { clock, journal } = this.vm;
    const name = vacantName(at);
    const inode = new Inode(kind, ++journal.touch(this.state).made, kind === "link" ? mode : mode & 0o7777 & ~UMASK);
    inode.epoch = journal.epoch;
    inode.owner = USER_ID;
    inode.modified = inode.accessed = clock.wallNanos;
    inode.target = target;
    inode.size = Buffer.byteLength(target);
    this.contents.provide(inode);
    this.enter(at.folder, name, inode);
    return inode;
  }

  link(inode: Inode, at: Location): void {
    const name = vacantName(at);
    if (inode.kind === "folder" || inode.address === 0n) throw new Errno("EPERM");
    this.vm.journal.touch(inode).names++;
    this.enter(at.folder, name, inode);
  }

  remove(at: Location, isFolder: boolean): void {
    const { name, inode } = removable(at);
    if ((inode.kind === "folder") !== isFolder) throw new Errno(isFolder ? "ENOTDIR" : "EISDIR");
    if (inode.entries.size > 0) throw new Errno("ENOTEMPTY");
    this.enter(at.folder, name, undefined);
    this.vm.journal.touch(inode).names--;
    this.contents.freeIfUnused(inode);
  }

  rename(from: Location, to: Location): void {
    const { name, inode } = removable(from);
    if (to.inode === inode) return;
    for (let above = to.folder; above.parent !== above; above = above.parent)
      if (above === inode) throw new Errno("EINVAL");
    if (to.inode !== undefined) this.remove(to, inode.kind === "folder");
    this.enter(to.folder, vacantName({ ...to, inode: undefined }), inode);
    this.enter(from.folder, name, undefined);
  }

  change(inode: Inode, attributes: Partial<Pick<Inode, "mode" | "modified" | "accessed">>): void {
    if (inode.owner !== USER_ID) throw new Errno("EPERM");
    Object.assign(this.vm.journal.touch(inode), attributes);
  }

  private enter(folder: Inode, name: string, inode: Inode | undefined): void {
    const { clock, journal } = this.vm;
    journal.put(folder.entries, name, inode);
    journal.touch(folder).modified = clock.wallNanos;
    if (inode !== undefined) journal.touch(inode).parent = folder;
  }
}

export function demand(inode: Inode, access: number): void {
  if (!inode.permits(access)) throw new Errno("EACCES");
}

export function existing(inode: Inode | undefined): Inode {
  if (inode === undefined) throw new Errno("ENOENT");
  return inode;
}

function vacantName({ folder, name, inode }: Location): string {
  if (inode !== undefined || name === undefined) throw new Errno("EEXIST");
  if (folder.names === 0) throw new Errno("ENOENT");
  demand(folder, WRITE);
  return name;
}

function removable({ folder, name, inode: found }: Location): { name: string; inode: Inode } {
  const inode = existing(found);
  if (name === undefined) throw new Errno("EINVAL");
  demand(folder, WRITE);
  if (inode.address === 0n) throw new Errno("EACCES");
  return { name, inode };
}
