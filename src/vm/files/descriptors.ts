import type { Stamped } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { Devices } from "./devices.js";
import { Errno } from "./errno.js";
import { demand, existing, FileSystem } from "./file-system.js";
import { Inode, READ, WRITE } from "./inode.js";

export const MAX_DESCRIPTORS = 65_536;

export interface OpenOptions {
  /** `READ`, `WRITE` or both. */
  readonly access: number;
  readonly appends?: boolean;
  readonly truncates?: boolean;
  /** The mode of the file, if a missing one is to be made. */
  readonly creates?: number;
  readonly isExclusive?: boolean;
  readonly refusesLink?: boolean;
  readonly from?: Inode;
}

export interface OpenFile extends Stamped {
  readonly inode: Inode;
  readonly access: number;
  readonly appends: boolean;
  position: number;
  /** Of a folder that is being read: its names when that began. */
  listing: readonly string[] | undefined;
}

/** The program's open files, by number. */
export class Descriptors {
  private readonly table = new Map<number, OpenFile>();
  private readonly files: FileSystem;
  private readonly devices: Devices;

  constructor(private readonly vm: Vm) {
    this.files = vm.part(FileSystem);
    this.devices = vm.part(Devices);
    for (const [number, kind] of (["in", "out", "err"] as const).entries()) {
      const inode = new Inode(kind, BigInt(~number), 0o666);
      const access = kind === "in" ? READ : WRITE;
      this.table.set(number, { epoch: 0, inode, access, appends: false, position: 0, listing: undefined });
    }
  }

  get count(): number {
    return this.table.size;
  }

  get(number: number, access = 0): OpenFile {
    const file = this.table.get(number);
    if (file === undefined || (file.access & access) !== access) throw new Errno("EBADF");
    return file;
  }

  open(path: string, options: OpenOptions): number {
    const { files } = this;
    const { access, creates, appends = false } = options;
    const isNew = creates !== undefined && options.isExclusive === true;
    const at = files.locate(path, !isNew && !options.refusesLink, options.from);
    const isMade = creates !== undefined && (isNew || at.inode === undefined);
    const inode = isMade ? files.create(at, "file", creates) : existing(at.inode);
    if (inode.kind === "link") throw new Errno("ELOOP");
    if (inode.kind === "folder" && access & WRITE) throw new Errno("EISDIR");
    if (!isMade) demand(inode, access);
    if (options.truncates && access & WRITE && inode.kind === "file") files.contents.resize(inode, 0);
    return this.add({ epoch: this.vm.journal.epoch, inode, access, appends, position: 0, listing: undefined });
  }

  /** Gives the file the lowest free number. */
  add(file: OpenFile): number {
    let number = 3;
    while (this.table.has(number)) number++;
    if (number >= MAX_DESCRIPTORS) throw new Errno("EMFILE");
    this.files.contents.use(file.inode, 1);
    this.vm.journal.put(this.table, number, file);
    return number;
  }

  close(number: number): void {
    this.files.contents.use(this.get(number).inode, -1);
    this.vm.journal.put(this.table, number, undefined);
  }

  /** With `at`, the file's position stays. The result may be a view, which the next write changes. */
  read(number: number, length: number, at?: number): Uint8Array {
    const file = this.get(number, READ);
    if (file.inode.isDevice) return this.devices.read(file.inode.kind, length);
    const bytes = this.files.contents.read(file.inode, at ?? file.position, length);
    if (at === undefined) this.vm.journal.touch(file).position += bytes.length;
    return bytes;
  }

  write(number: number, bytes: Uint8Array, at?: number): number {
    const file = this.get(number, WRITE);
    const position = file.appends ? file.inode.size : (at ?? file.position);
    if (file.inode.isDevice) this.devices.write(file.inode.kind, bytes);
    else {
      this.files.contents.write(file.inode, position, bytes);
      if (at === undefined) this.vm.journal.touch(file).position = position + bytes.length;
    }
    return bytes.length;
  }

  seek(number: number, position: number): void {
    if (position < 0 || position > Number.MAX_SAFE_INTEGER) throw new Errno("EINVAL");
    this.vm.journal.touch(this.get(number)).position = position;
  }

  truncate(number: number, size: number): void {
    const { inode, access } = this.get(number);
    if (size < 0 || !(access & WRITE) || inode.kind !== "file") throw new Errno("EINVAL");
    this.files.contents.resize(inode, size);
  }

  available(number: number): number {
    const { inode, position } = this.get(number);
    if (inode.isDevice) return this.devices.available(inode.kind);
    return Math.min(Math.max(inode.size - position, 0), 2 ** 31 - 1);
  }

  nextName(number: number): string | undefined {
    const file = this.vm.journal.touch(this.get(number));
    return (file.listing ??= this.files.list(file.inode)).at(file.position++);
  }
}
