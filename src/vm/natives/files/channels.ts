import { Descriptors, MAX_DESCRIPTORS } from "../../files/descriptors.js";
import { FileSystem } from "../../files/file-system.js";
import type { Inode } from "../../files/inode.js";
import type { JArray, JObject } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import { type ClassNatives, type NativeLibrary, nothingToDo } from "../native.js";
import { alsoWithZero } from "./renamed.js";
import { DEVICE_NUMBER } from "./system-calls.js";

// The constants of `IOStatus`, `FileDispatcher` and `FileChannelImpl`.
const END_OF_FILE = -1;
const UNSUPPORTED = -4n;
const LOCKED = 0;
const MAP_PRIVATE = 2;
const PAGE_BYTES = 4096n;
/** A `struct iovec` is an address and a length. */
const VECTOR_BYTES = 16;

/** What is behind `FileChannel`. Its natives have moved between these classes. */
export const CHANNELS: NativeLibrary = {
  "sun/nio/ch/FileDispatcherImpl": dispatcher,
  "sun/nio/ch/UnixFileDispatcherImpl": dispatcher,
  "sun/nio/ch/FileChannelImpl": (vm) => ({
    initIDs: () => PAGE_BYTES,
    map0: (self: JObject, mode: number, position: bigint, length: bigint) =>
      map(vm, vm.heap.get<JObject>(self, "fd"), mode, position, length),
    unmap0: (address: bigint) => unmap(vm, address),
    transferTo0: () => UNSUPPORTED,
    maxDirectTransferSize0: () => 2 ** 31 - 1,
  }),
  "sun/nio/ch/FileKey": (vm) => ({
    "init(Ljava/io/FileDescriptor;)V"(self: JObject, descriptor: JObject) {
      vm.heap.set(self, "st_dev", DEVICE_NUMBER);
      vm.heap.set(self, "st_ino", inodeOf(vm, descriptor).id);
    },
    "init(Ljava/io/FileDescriptor;[J)V"(descriptor: JObject, result: JArray<BigInt64Array>) {
      vm.journal.touchElements(result, 0, 2);
      result.elements.set([DEVICE_NUMBER, inodeOf(vm, descriptor).id]);
    },
  }),
  "sun/nio/ch/IOUtil": ({ heap }) => ({
    fdVal: (descriptor: JObject) => heap.get<number>(descriptor, "fd"),
    setfdVal: (descriptor: JObject, number: number) => heap.set(descriptor, "fd", number),
    fdLimit: () => MAX_DESCRIPTORS,
    iovMax: () => 1024,
    writevMax: () => 2n ** 31n - 1n,
  }),
  // No thread ever blocks in a system call, so none needs a signal to leave it.
  "sun/nio/ch/NativeThread": ({ cpu }) => ({
    init: nothingToDo,
    supportPendingSignals0: () => true,
    ...alsoWithZero({ current: () => BigInt(cpu.thread.id + 1), signal: nothingToDo }),
  }),
  // A mapping is the file's own memory.
  "java/nio/MappedMemoryUtils": () => ({
    isLoaded0: () => true,
    load0: nothingToDo,
    unload0: nothingToDo,
    force0: nothingToDo,
  }),
};

function dispatcher(vm: Vm): ClassNatives {
  const { heap, memory } = vm;
  const descriptors = vm.part(Descriptors);
  const numberOf = (descriptor: JObject): number => heap.get<number>(descriptor, "fd");
  const read = (descriptor: JObject, address: bigint, length: number, at?: number): number => {
    const bytes = descriptors.read(numberOf(descriptor), length, at);
    memory.write(address, bytes);
    return bytes.length;
  };
  const write = (descriptor: JObject, address: bigint, length: number, at?: number): number =>
    descriptors.write(numberOf(descriptor), memory.read(address, length), at);
  const vectored = (transfer: typeof read, descriptor: JObject, vectors: bigint, count: number): number => {
    let total = 0;
    for (let index = 0; index < count; index++) {
      const vector = memory.read(vectors + BigInt(index * VECTOR_BYTES), VECTOR_BYTES);
      const length = Number(vector.readBigInt64LE(8));
      const done = transfer(descriptor, vector.readBigInt64LE(0), length);
      total += done;
      if (done < length) break;
    }
    return total;
  };
  return {
    ...alsoWithZero({ init: nothingToDo }),
    read0: (descriptor: JObject, address: bigint, length: number) => read(descriptor, address, length) || END_OF_FILE,
    pread0: (descriptor: JObject, address: bigint, length: number, at: bigint) =>
      read(descriptor, address, length, Number(at)) || END_OF_FILE,
    readv0: (descriptor: JObject, vectors: bigint, count: number) =>
      BigInt(vectored(read, descriptor, vectors, count) || END_OF_FILE),
    write0: (descriptor: JObject, address: bigint, length: number) => write(descriptor, address, length),
    pwrite0: (descriptor: JObject, address: bigint, length: number, at: bigint) =>
      write(descriptor, address, length, Number(at)),
    writev0: (descriptor: JObject, vectors: bigint, count: number) =>
      BigInt(vectored(write, descriptor, vectors, count)),
    seek0(descriptor: JObject, position: bigint) {
      if (position >= 0n) descriptors.seek(numberOf(descriptor), Number(position));
      return BigInt(descriptors.get(numberOf(descriptor)).position);
    },
    truncate0: (descriptor: JObject, size: bigint) => (descriptors.truncate(numberOf(descriptor), Number(size)), 0),
    size0: (descriptor: JObject) => BigInt(inodeOf(vm, descriptor).size),
    available0: (descriptor: JObject) => descriptors.available(numberOf(descriptor)),
    isOther0: (descriptor: JObject) => inodeOf(vm, descriptor).isDevice,
    force0: () => 0,
    // The JDK itself keeps the locks of one process apart, and there is no other process.
    lock0: () => LOCKED,
    release0: nothingToDo,
    close0: (descriptor: JObject) => descriptors.close(numberOf(descriptor)),
    closeIntFD: (number: number) => descriptors.close(number),
    allocationGranularity0: () => PAGE_BYTES,
    map0: (descriptor: JObject, mode: number, position: bigint, length: bigint) =>
      map(vm, descriptor, mode, position, length),
    unmap0: (address: bigint) => unmap(vm, address),
    canTransferToFromOverlappedMap0: () => true,
    // The JDK then copies through a buffer.
    transferTo0: () => UNSUPPORTED,
    transferFrom0: () => UNSUPPORTED,
  };
}

function inodeOf(vm: Vm, descriptor: JObject): Inode {
  return vm.part(Descriptors).get(vm.heap.get<number>(descriptor, "fd")).inode;
}

function map(vm: Vm, descriptor: JObject, mode: number, position: bigint, length: bigint): bigint {
  const { contents } = vm.part(FileSystem);
  return contents.map(inodeOf(vm, descriptor), Number(position), Number(length), mode === MAP_PRIVATE);
}

function unmap(vm: Vm, address: bigint): number {
  vm.part(FileSystem).contents.unmap(address);
  return 0;
}
