import { posix } from "node:path";
import { nonNull } from "../../engine/interruptions.js";
import { attempt, succeeds } from "../../files/errno.js";
import { FileSystem, MAX_NAME_BYTES } from "../../files/file-system.js";
import type { Inode } from "../../files/inode.js";
import type { JObject, Ref } from "../../heap/values.js";
import { NANOS_PER_MILLI } from "../../threads/clock.js";
import type { NativeLibrary } from "../native.js";
import { alsoWithZero } from "./renamed.js";

// The constants of `java.io.FileSystem`.
const EXISTS = 1;
const REGULAR = 2;
const DIRECTORY = 4;
const SPACE_TOTAL = 0;

/** What is behind `java.io.File`, which reports most failures by a result. */
export const FILE_NAMES: NativeLibrary = {
  "java/io/UnixFileSystem": (vm) => {
    const { heap, strings } = vm;
    const files = vm.part(FileSystem);
    const pathOf = (file: Ref): string => strings.textOf(heap.get<JObject>(nonNull(file), "path"));
    const ask = <Result>(file: Ref, question: (inode: Inode) => Result, otherwise: Result): Result =>
      attempt(
        () => question(files.find(pathOf(file))),
        () => otherwise,
      );
    const changeMode = (file: Ref, change: (mode: number) => number): boolean =>
      ask(file, (inode) => (files.change(inode, { mode: change(inode.mode) }), true), false);
    return {
      canonicalize0: (_: JObject, path: JObject) => strings.make(canonical(files, strings.textOf(path))),
      getBooleanAttributes0: (_: JObject, file: Ref) =>
        ask(file, ({ kind }) => EXISTS | (kind === "file" ? REGULAR : kind === "folder" ? DIRECTORY : 0), 0),
      getNameMax0: () => BigInt(MAX_NAME_BYTES),
      delete0: (_: JObject, file: Ref) =>
        succeeds(() => {
          const at = files.locate(pathOf(file), false);
          files.remove(at, at.inode?.kind === "folder");
        }),
      rename0: (_: JObject, from: Ref, to: Ref) =>
        succeeds(() => files.rename(files.locate(pathOf(from), false), files.locate(pathOf(to), false))),
      ...alsoWithZero({
        checkAccess: (_: JObject, file: Ref, access: number) => ask(file, (inode) => inode.permits(access), false),
        getLastModifiedTime: (_: JObject, file: Ref) => ask(file, ({ modified }) => modified / NANOS_PER_MILLI, 0n),
        getLength: (_: JObject, file: Ref) => ask(file, ({ size }) => BigInt(size), 0n),
        getSpace: (_: JObject, file: Ref, kind: number) =>
          ask(file, () => BigInt(kind === SPACE_TOTAL ? vm.limits.heapBytes : files.contents.freeBytes), 0n),
        list: (_: JObject, file: Ref) => ask<Ref>(file, (inode) => strings.array(files.list(inode)), null),
        setPermission(_: JObject, file: Ref, access: number, enables: number, isOwnerOnly: number) {
          const bits = access * (isOwnerOnly ? 0o100 : 0o111);
          return changeMode(file, (mode) => (enables ? mode | bits : mode & ~bits));
        },
        setReadOnly: (_: JObject, file: Ref) => changeMode(file, (mode) => mode & ~0o222),
        setLastModifiedTime: (_: JObject, file: Ref, millis: bigint) =>
          ask(file, (inode) => (files.change(inode, { modified: millis * NANOS_PER_MILLI }), true), false),
        createDirectory: (_: JObject, file: Ref) =>
          succeeds(() => files.create(files.locate(pathOf(file), false), "folder", 0o777)),
        createFileExclusively(_: JObject, path: JObject) {
          const at = files.locate(strings.textOf(path), false);
          if (at.inode === undefined) files.create(at, "file", 0o666);
          return at.inode === undefined;
        },
      }),
    };
  },
};

/** The real path of as much as exists, and then the rest. */
function canonical(files: FileSystem, path: string): string {
  for (let end = path.length; end > 0; end = path.lastIndexOf("/", end - 1)) {
    const real = attempt(
      () => files.realPath(path.slice(0, end)),
      () => undefined,
    );
    if (real !== undefined) return posix.resolve(real, `.${path.slice(end)}`);
  }
  return posix.resolve("/", path);
}
