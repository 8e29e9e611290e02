import type { Vm } from "../vm.js";
import { Errno } from "./errno.js";
import type { HostFiles } from "./host-files.js";
import type { Inode } from "./inode.js";

/** What even an empty file takes of the heap's limit. */
const MIN_CAPACITY = 512;

/**
 * The bytes of files. They are in `NativeMemory`, so they roll back, count towards the heap's limit, and can be mapped.
 * Those beyond a file's size are zero.
 */
export class Contents {
  /** By address; null stands for a copy. */
  private readonly mappings = new Map<bigint, { readonly inode: Inode | null; readonly count: number }>();

  constructor(
    private readonly vm: Vm,
    private readonly host: HostFiles,
  ) {}

  get freeBytes(): number {
    return Math.max(this.vm.limits.heapBytes - this.vm.memory.bytes, 0);
  }

  provide(inode: Inode): void {
    inode.address = this.allocate(MIN_CAPACITY + inode.size);
  }

  /** The result may be a view, which the next write changes. */
  read(inode: Inode, position: number, wanted: number): Uint8Array {
    if (inode.kind === "folder") throw new Errno("EISDIR");
    const length = Math.min(wanted, inode.size - position);
    if (length <= 0) return new Uint8Array();
    if (inode.host !== undefined) return this.host.read(inode.host, position, length);
    return this.vm.memory.read(inode.address + BigInt(position), length);
  }

  write(inode: Inode, position: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.resize(inode, Math.max(inode.size, position + bytes.length));
    this.vm.memory.write(inode.address + BigInt(position), bytes);
  }

  resize(inode: Inode, size: number): void {
    const { clock, journal, memory } = this.vm;
    const { address } = inode;
    const capacity = memory.locate(address, 0).block.length;
    if (size > capacity) {
      const ample = Math.max(size, capacity + Math.min(capacity, Math.floor(this.freeBytes / 2)));
      if (!memory.resize(address, ample) && !memory.resize(address, size)) throw new Errno("ENOSPC");
    } else if (size < inode.size) {
      if (this.isMapped(inode)) memory.write(address + BigInt(size), new Uint8Array(inode.size - size));
      else {
        memory.resize(address, size);
        memory.resize(address, Math.max(size, MIN_CAPACITY));
      }
    }
    journal.touch(inode).size = size;
    inode.modified = clock.wallNanos;
  }

  use(inode: Inode, change: 1 | -1): void {
    this.vm.journal.touch(inode).users += change;
    this.freeIfUnused(inode);
  }

  freeIfUnused({ names, users, address }: Inode): void {
    if (names === 0 && users === 0) this.vm.memory.free(address);
  }

  map(inode: Inode, position: number, length: number, isPrivate: boolean): bigint {
    const { journal, memory } = this.vm;
    if (inode.kind !== "file") throw new Errno("ENODEV");
    const isCopy = isPrivate || inode.host !== undefined;
    const address = isCopy ? this.allocate(length) : inode.address + BigInt(position);
    if (isCopy) memory.write(address, this.read(inode, position, length));
    else this.use(inode, 1);
    const count = (this.mappings.get(address)?.count ?? 0) + 1;
    journal.put(this.mappings, address, { inode: isCopy ? null : inode, count });
    return address;
  }

  unmap(address: bigint): void {
    const mapping = this.mappings.get(address);
    if (mapping === undefined) throw new Errno("EINVAL");
    const { inode, count } = mapping;
    this.vm.journal.put(this.mappings, address, count > 1 ? { inode, count: count - 1 } : undefined);
    if (inode === null) this.vm.memory.free(address);
    else this.use(inode, -1);
  }

  private isMapped(inode: Inode): boolean {
    return [...this.mappings.values()].some((mapping) => mapping.inode === inode);
  }

  private allocate(size: number): bigint {
    const address = this.vm.memory.allocate(size);
    if (address === 0n) throw new Errno("ENOSPC");
    return address;
  }
}
