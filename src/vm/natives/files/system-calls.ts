import { Descriptors } from "../../files/descriptors.js";
import { attempt, Errno, type ErrorCode, succeeds } from "../../files/errno.js";
import { demand, FileSystem, type Location } from "../../files/file-system.js";
import { type Inode, READ, USER_ID, WORKING_FOLDER, WRITE } from "../../files/inode.js";
import { bytesOf, type JObject } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import { type ClassNatives, type Native, type NativeLibrary, nothingToDo } from "../native.js";
import { alsoWithZero } from "./renamed.js";
import { errorText, statusOf, withUnixExceptions } from "./unix-errors.js";

export const DEVICE_NUMBER = 1n;
const ATTRIBUTES = "Lsun/nio/fs/UnixFileAttributes;";
const NANOS_PER_SECOND = 1_000_000_000n;
const TYPE_BITS: Readonly<Record<string, number | undefined>> = { file: 0o100000, folder: 0o040000, link: 0o120000 };
const CHARACTER_DEVICE = 0o020000;
const ACCOUNTS = new Map([
  [0, "root"],
  [USER_ID, "user"],
]);

/** What is behind `java.nio.file`. A path is the address of a C string. */
export const SYSTEM_CALLS: NativeLibrary = {
  "sun/nio/fs/UnixNativeDispatcher": (vm) => {
    const { heap } = vm;
    const { statics, fields } = vm.classes.platform("sun/nio/fs/UnixNativeDispatcher");
    const capabilities = fields.filter(({ name }) => /^SUPPORTS_(OPENAT|FUTIMES|FUTIMENS|LUTIMES)$/.test(name));
    const nameOf = (id: number): JObject => {
      if (!ACCOUNTS.has(id)) throw new Errno("ENOENT");
      return heap.bytes(Buffer.from(ACCOUNTS.get(id) ?? ""));
    };
    const idOf = (name: bigint): number => [...ACCOUNTS].find(([, known]) => known === textAt(vm, name))?.[0] ?? -1;
    return withUnixExceptions(vm, {
      init: () => capabilities.reduce((bits, { key }) => bits | (statics[key] as number), 0),
      getcwd: () => heap.bytes(Buffer.from(WORKING_FOLDER)),
      strerror: (number: number) => heap.bytes(Buffer.from(errorText(number))),
      // No file has extended attributes.
      flistxattr: () => 0,
      fgetxattr0: failsWith("ENODATA"),
      fremovexattr0: failsWith("ENODATA"),
      fsetxattr0: failsWith("ENOTSUP"),
      getpwuid: nameOf,
      getgrgid: nameOf,
      getpwnam0: idOf,
      getgrnam0: idOf,
      statvfs0(path: bigint, result: JObject) {
        vm.part(Paths).find(path);
        const free = vm.part(FileSystem).contents.freeBytes;
        const sizes = { f_frsize: 1, f_blocks: vm.limits.heapBytes, f_bfree: free, f_bavail: free };
        for (const [name, size] of Object.entries(sizes)) heap.set(result, name, BigInt(size));
      },
      ...descriptorCalls(vm),
      ...nameCalls(vm),
      ...attributeCalls(vm),
    });
  },
  "sun/nio/fs/UnixCopyFile": (vm) => withUnixExceptions(vm, { transfer: copier(vm) }),
  "sun/nio/fs/UnixFileSystem": (vm) => withUnixExceptions(vm, { bufferedCopy0: copier(vm) }),
  "sun/nio/fs/LinuxNativeDispatcher": (vm) =>
    withUnixExceptions(vm, { init: nothingToDo, posix_fadvise: () => 0, directCopy0: copier(vm) }),
};

/** Reads the arguments that name a file. */
class Paths {
  constructor(private readonly vm: Vm) {}

  /** These differ between systems and processors. */
  has(flags: number, name: string): boolean {
    const { classes, heap, initialiser } = this.vm;
    const type = classes.platform("sun/nio/fs/UnixConstants");
    initialiser.require(type);
    return (flags & heap.get<number>(type.statics, name)) !== 0;
  }

  /** A negative descriptor stands for the working folder. */
  folder(descriptor: number): Inode | undefined {
    return descriptor < 0 ? undefined : this.vm.part(Descriptors).get(descriptor).inode;
  }

  locate(path: bigint, descriptor = -1): Location {
    return this.vm.part(FileSystem).locate(textAt(this.vm, path), false, this.folder(descriptor));
  }

  find(path: bigint, follows = true, descriptor = -1): Inode {
    return this.vm.part(FileSystem).find(textAt(this.vm, path), follows, this.folder(descriptor));
  }

  findAt(descriptor: number, path: bigint, flags: number): Inode {
    return this.find(path, !this.has(flags, "AT_SYMLINK_NOFOLLOW"), descriptor);
  }
}

function descriptorCalls(vm: Vm): ClassNatives {
  const { heap, memory } = vm;
  const [descriptors, paths] = [vm.part(Descriptors), vm.part(Paths)];
  const openAt = (folder: number, path: bigint, flags: number, mode: number): number =>
    descriptors.open(textAt(vm, path), {
      access: paths.has(flags, "O_RDWR") ? READ | WRITE : paths.has(flags, "O_WRONLY") ? WRITE : READ,
      appends: paths.has(flags, "O_APPEND"),
      truncates: paths.has(flags, "O_TRUNC"),
      creates: paths.has(flags, "O_CREAT") ? mode : undefined,
      isExclusive: paths.has(flags, "O_EXCL"),
      refusesLink: paths.has(flags, "O_NOFOLLOW"),
      from: paths.folder(folder),
    });
  const demandFolder = ({ kind }: Inode): void => {
    if (kind !== "folder") throw new Errno("ENOTDIR");
  };
  return {
    open0: (path: bigint, flags: number, mode: number) => openAt(-1, path, flags, mode),
    openat0: openAt,
    dup: (number: number) => descriptors.add(descriptors.get(number)),
    close0: (number: number) => descriptors.close(number),
    // A stream of names is the descriptor of their folder.
    opendir0: (path: bigint) => (demandFolder(paths.find(path)), BigInt(openAt(-1, path, 0, 0))),
    fdopendir: (number: number) => (demandFolder(descriptors.get(number).inode), BigInt(number)),
    closedir: (stream: bigint) => descriptors.close(Number(stream)),
    ...alsoWithZero({
      readdir(stream: bigint) {
        const name = descriptors.nextName(Number(stream));
        return name === undefined ? null : heap.bytes(Buffer.from(name));
      },
      read(number: number, address: bigint, length: number) {
        const bytes = descriptors.read(number, length);
        memory.write(address, bytes);
        return bytes.length;
      },
      write: (number: number, address: bigint, length: number) =>
        descriptors.write(number, memory.read(address, length)),
    }),
  };
}

function nameCalls(vm: Vm): ClassNatives {
  const { heap } = vm;
  const [files, paths] = [vm.part(FileSystem), vm.part(Paths)];
  return {
    mkdir0: (path: bigint, mode: number) => void files.create(paths.locate(path), "folder", mode),
    symlink0: (target: bigint, path: bigint) =>
      void files.create(paths.locate(path), "link", 0o777, textAt(vm, target)),
    link0: (old: bigint, path: bigint) => files.link(paths.find(old, false), paths.locate(path)),
    mknod0: failsWith("EPERM"),
    unlink0: (path: bigint) => files.remove(paths.locate(path), false),
    rmdir0: (path: bigint) => files.remove(paths.locate(path), true),
    unlinkat0: (folder: number, path: bigint, flags: number) =>
      files.remove(paths.locate(path, folder), paths.has(flags, "AT_REMOVEDIR")),
    rename0: (from: bigint, to: bigint) => files.rename(paths.locate(from), paths.locate(to)),
    renameat0: (fromFolder: number, from: bigint, toFolder: number, to: bigint) =>
      files.rename(paths.locate(from, fromFolder), paths.locate(to, toFolder)),
    realpath0: (path: bigint) => heap.bytes(Buffer.from(files.realPath(textAt(vm, path)))),
    readlink0(path: bigint) {
      const { kind, target } = paths.find(path, false);
      if (kind !== "link") throw new Errno("EINVAL");
      return heap.bytes(Buffer.from(target));
    },
    exists0: (path: bigint) => succeeds(() => paths.find(path)),
    "access0(JI)V": (path: bigint, access: number) => demand(paths.find(path), access),
    "access0(JI)I": (path: bigint, access: number) => statusOf(() => demand(paths.find(path), access)),
  };
}

function attributeCalls(vm: Vm): ClassNatives {
  const [descriptors, files, paths] = [vm.part(Descriptors), vm.part(FileSystem), vm.part(Paths)];
  const opened = (number: number): Inode => descriptors.get(number).inode;
  const setMode = (inode: Inode, mode: number): void => files.change(inode, { mode: mode & 0o7777 });
  const setTimes = (inode: Inode, accessed: bigint, modified: bigint, unit = 1n): void =>
    files.change(inode, { accessed: accessed * unit, modified: modified * unit });
  const setOwner = ({ owner }: Inode, ...ids: number[]): void => {
    if (ids.some((id) => id !== -1 && id !== owner)) throw new Errno("EPERM");
  };
  return {
    [`stat0(J${ATTRIBUTES})V`]: (path: bigint, result: JObject) => describe(vm, paths.find(path), result),
    [`stat0(J${ATTRIBUTES})I`]: (path: bigint, result: JObject) =>
      statusOf(() => describe(vm, paths.find(path), result)),
    stat1: (path: bigint) =>
      attempt(
        () => modeOf(paths.find(path)),
        () => 0,
      ),
    lstat0: (path: bigint, result: JObject) => describe(vm, paths.find(path, false), result),
    fstatat0: (folder: number, path: bigint, flags: number, result: JObject) =>
      describe(vm, paths.findAt(folder, path, flags), result),
    chmod0: (path: bigint, mode: number) => setMode(paths.find(path), mode),
    fchmodat0: (folder: number, path: bigint, mode: number, flags: number) =>
      setMode(paths.findAt(folder, path, flags), mode),
    fchmodatNoFollowSupported0: () => false,
    chown0: (path: bigint, user: number, group: number) => setOwner(paths.find(path), user, group),
    lchown0: (path: bigint, user: number, group: number) => setOwner(paths.find(path, false), user, group),
    utimes0: (path: bigint, accessed: bigint, modified: bigint) =>
      setTimes(paths.find(path), accessed, modified, 1000n),
    lutimes0: (path: bigint, accessed: bigint, modified: bigint) =>
      setTimes(paths.find(path, false), accessed, modified, 1000n),
    utimensat0: (folder: number, path: bigint, accessed: bigint, modified: bigint, flags: number) =>
      setTimes(paths.findAt(folder, path, flags), accessed, modified),
    ...alsoWithZero({
      fstat: (number: number, result: JObject) => describe(vm, opened(number), result),
      fchmod: (number: number, mode: number) => setMode(opened(number), mode),
      fchown: (number: number, user: number, group: number) => setOwner(opened(number), user, group),
      futimes: (number: number, accessed: bigint, modified: bigint) =>
        setTimes(opened(number), accessed, modified, 1000n),
      futimens: (number: number, accessed: bigint, modified: bigint) => setTimes(opened(number), accessed, modified),
    }),
  };
}

function describe({ heap }: Vm, inode: Inode, result: JObject): void {
  const { id, names, owner, size, accessed, modified } = inode;
  const fields = { mode: modeOf(inode), ino: id, dev: DEVICE_NUMBER, nlink: names, uid: owner, gid: owner };
  for (const [name, value] of Object.entries({ ...fields, size: BigInt(size) })) heap.set(result, `st_${name}`, value);
  for (const [name, time] of Object.entries({ atime: accessed, mtime: modified, ctime: modified })) {
    const nanos = ((time % NANOS_PER_SECOND) + NANOS_PER_SECOND) % NANOS_PER_SECOND;
    heap.set(result, `st_${name}_sec`, (time - nanos) / NANOS_PER_SECOND);
    heap.set(result, `st_${name}_nsec`, nanos);
  }
}

function failsWith(code: ErrorCode): Native {
  return () => {
    throw new Errno(code);
  };
}

function modeOf({ kind, mode }: Inode): number {
  return (TYPE_BITS[kind] ?? CHARACTER_DEVICE) | mode;
}

function copier(vm: Vm): (to: number, from: number) => number {
  const descriptors = vm.part(Descriptors);
  return (to, from) => {
    while (descriptors.write(to, descriptors.read(from, 2 ** 20)) > 0);
    return 0;
  };
}

function textAt({ memory }: Vm, address: bigint): string {
  const { block, offset } = memory.locate(address, 0);
  const bytes = bytesOf(block.elements);
  return bytes.toString("utf8", offset, bytes.indexOf(0, offset));
}
