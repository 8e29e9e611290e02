import { type ByteArray, bytesOf, type JObject } from "../../heap/values.js";
import type { NativeLibrary } from "../native.js";
import { WORKING_FOLDER } from "../system.js";

export const FILES: NativeLibrary = {
  "java/io/FileDescriptor": () => ({ getHandle: () => -1n, getAppend: () => false }),
  "java/io/FileOutputStream": (vm) => ({
    writeBytes(self: JObject, { elements }: ByteArray, start: number, length: number) {
      const fd = vm.heap.get<number>(vm.heap.get<JObject>(self, "fd"), "fd");
      vm.console.write(fd === 1 ? "out" : "err", bytesOf(elements.slice(start, start + length)));
    },
  }),
  "java/io/UnixFileSystem": () => ({
    canonicalize0: (_: JObject, path: JObject) => path,
    getBooleanAttributes0: () => 5,
  }),
  "sun/nio/fs/UnixNativeDispatcher": ({ heap }) => ({
    init: () => 0,
    getcwd: () => heap.bytes(Buffer.from(WORKING_FOLDER)),
  }),
};
