import { JavaError, nonNull } from "../../engine/interruptions.js";
import { Descriptors, type OpenFile, type OpenOptions } from "../../files/descriptors.js";
import { attempt, Errno } from "../../files/errno.js";
import { READ, WRITE } from "../../files/inode.js";
import { type ByteArray, bytesOf, type JObject, type Ref } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import type { NativeLibrary } from "../native.js";
import { alsoWithZero } from "./renamed.js";

/** The bit of `RandomAccessFile`'s mode. */
const READ_ONLY = 1;

/** The streams of `java.io`. */
export const STREAMS: NativeLibrary = {
  "java/io/FileDescriptor": (vm) => {
    const { heap } = vm;
    const descriptors = vm.part(Descriptors);
    return {
      getHandle: () => -1n,
      getAppend: (number: number) => descriptors.get(number).appends,
      ...alsoWithZero({
        sync(self: JObject) {
          if (heap.get<number>(self, "fd") === -1) throw new JavaError("java/io/SyncFailedException", "sync failed");
        },
      }),
      close0(self: JObject) {
        const number = heap.get<number>(self, "fd");
        heap.set(self, "fd", -1);
        if (number !== -1) descriptors.close(number);
      },
    };
  },
  "java/io/FileCleanable": (vm) => ({
    cleanupClose0: (number: number) => void (number !== -1 && vm.part(Descriptors).close(number)),
  }),
  "java/io/FileInputStream": (vm) => {
    const streams = vm.part(Streams);
    const descriptors = vm.part(Descriptors);
    return {
      open0: (self: JObject, path: Ref) => streams.open(self, path, { access: READ }),
      read0: streams.readByte,
      readBytes: streams.readBytes,
      length0: (self: JObject) => BigInt(streams.fileOf(self).inode.size),
      position0: (self: JObject) => BigInt(streams.fileOf(self).position),
      available0: (self: JObject) => descriptors.available(streams.numberOf(self)),
      isRegularFile0: (self: JObject) => streams.fileOf(self).inode.kind === "file",
      skip0(self: JObject, count: bigint) {
        const [number, { inode, position }] = [streams.numberOf(self), streams.fileOf(self)];
        if (inode.kind === "in") return BigInt(descriptors.read(number, Math.max(Number(count), 0)).length);
        descriptors.seek(number, position + Number(count));
        return count;
      },
    };
  },
  "java/io/FileOutputStream": (vm) => {
    const streams = vm.part(Streams);
    return {
      open0: (self: JObject, path: Ref, appends: number) =>
        streams.open(self, path, { access: WRITE, creates: 0o666, appends: !!appends, truncates: !appends }),
      "write(IZ)V": streams.writeByte,
      writeBytes: streams.writeBytes,
    };
  },
  "java/io/RandomAccessFile": (vm) => {
    const streams = vm.part(Streams);
    const descriptors = vm.part(Descriptors);
    return {
      open0: (self: JObject, path: Ref, mode: number) =>
        streams.open(self, path, mode & READ_ONLY ? { access: READ } : { access: READ | WRITE, creates: 0o666 }),
      read0: streams.readByte,
      write0: streams.writeByte,
      getFilePointer: (self: JObject) => BigInt(streams.fileOf(self).position),
      seek0: (self: JObject, position: bigint) => descriptors.seek(streams.numberOf(self), Number(position)),
      "writeBytes([BII)V": streams.writeBytes,
      ...alsoWithZero({
        readBytes: streams.readBytes,
        length: (self: JObject) => BigInt(streams.fileOf(self).inode.size),
        setLength(self: JObject, size: bigint) {
          const number = streams.numberOf(self);
          descriptors.truncate(number, Number(size));
          descriptors.seek(number, Math.min(streams.fileOf(self).position, Number(size)));
        },
      }),
    };
  },
  // The standard streams are no terminal.
  "java/io/Console": () => ({ istty: () => false, ttyStatus: () => 0, encoding: () => null }),
};

/** What the three kinds of stream share. Each has a `FileDescriptor` in its field `fd`. */
class Streams {
  private readonly descriptors: Descriptors;

  constructor(private readonly vm: Vm) {
    this.descriptors = vm.part(Descriptors);
  }

  numberOf(stream: JObject): number {
    const { heap } = this.vm;
    const number = heap.get<number>(heap.get<JObject>(stream, "fd"), "fd");
    if (number === -1) throw new JavaError("java/io/IOException", "Stream Closed");
    return number;
  }

  fileOf(stream: JObject): OpenFile {
    return this.descriptors.get(this.numberOf(stream));
  }

  open(stream: JObject, name: Ref, options: OpenOptions): void {
    const { descriptors } = this;
    const { heap, strings } = this.vm;
    const path = strings.textOf(nonNull(name));
    const refuse = ({ message = "" }: Errno): never => {
      throw new JavaError("java/io/FileNotFoundException", `${path} (${message})`);
    };
    const number = attempt(() => descriptors.open(path, options), refuse);
    if (descriptors.get(number).inode.kind === "folder") {
      descriptors.close(number);
      refuse(new Errno("EISDIR"));
    }
    const descriptor = heap.get<JObject>(stream, "fd");
    heap.set(descriptor, "fd", number);
    heap.set(descriptor, "append", options.appends ? 1 : 0);
  }

  readonly readByte = (stream: JObject): number => this.descriptors.read(this.numberOf(stream), 1).at(0) ?? -1;

  readonly readBytes = (stream: JObject, array: ByteArray | null, start: number, length: number): number => {
    const target = rangeOf(array, start, length);
    if (length === 0) return 0;
    const bytes = this.descriptors.read(this.numberOf(stream), length);
    this.vm.journal.touchElements(nonNull(array), start, start + bytes.length);
    target.set(bytes);
    return bytes.length || -1;
  };

  readonly writeByte = (stream: JObject, byte: number): void => {
    this.descriptors.write(this.numberOf(stream), Uint8Array.of(byte));
  };

  readonly writeBytes = (stream: JObject, array: ByteArray | null, start: number, length: number): void => {
    const bytes = rangeOf(array, start, length);
    if (length > 0) this.descriptors.write(this.numberOf(stream), bytes);
  };
}

function rangeOf(array: ByteArray | null, start: number, length: number): Buffer {
  const { elements } = nonNull(array);
  if (start < 0 || length < 0 || start + length > elements.length)
    throw new JavaError("java/lang/IndexOutOfBoundsException");
  return bytesOf(elements.subarray(start, start + length));
}
