import * as zlib from "pako";
import { JavaError } from "../../engine/interruptions.js";
import { type ByteArray, bytesOf, type JObject, type JValue } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import type { ClassNatives, Native, NativeLibrary } from "../native.js";
import { ZlibStreams } from "./zlib-streams.js";

// zlib's defaults, and about the memory that it takes with them.
const DEFLATED = 8;
const WINDOW_BITS = 15;
const MEMORY_LEVEL = 8;
const INFLATER_BYTES = 40 * 1024;
const DEFLATER_BYTES = 256 * 1024;
/** What a level and a strategy decide of a deflater's state. */
const TUNING = ["level", "strategy", "max_lazy_match", "good_match", "nice_match", "max_chain_length"] as const;
const NO_BYTES = new Uint8Array();

type DeflaterState = Record<(typeof TUNING)[number] | "lookahead" | "strstart" | "block_start", number> & {
  readonly head: Uint16Array;
};

/** What one call of zlib did. */
interface Progress {
  readonly status: zlib.Z_CallStatus;
  readonly consumed: number;
  readonly produced: number;
}

/** Runs zlib on the input and output of a native's call. */
type Pump = (step: () => zlib.Z_CallStatus) => Progress;

/** Node's zlib has no synchronous streams, and none whose state can be copied. This port gives zlib's own bytes. */
export const COMPRESSION: NativeLibrary = {
  "java/util/zip/Inflater": (vm) => ({
    init(isRaw: number) {
      const stream = new zlib.ZStream();
      zlib.zlibInflateInit2(stream, isRaw ? -WINDOW_BITS : WINDOW_BITS);
      return vm.part(ZlibStreams).add(stream, INFLATER_BYTES);
    },
    ...lifeCycle(vm, zlib.zlibInflateReset, zlib.zlibInflateSetDictionary),
    ...transfers(vm, "inflate", (pump, self, stream) => {
      const progress = pump(() => zlib.zlibInflate(stream, zlib.Z_SYNC_FLUSH));
      if (progress.status !== zlib.Z_DATA_ERROR) return packed(progress, progress.status === zlib.Z_NEED_DICT);
      vm.heap.set(self, "inputConsumed", progress.consumed);
      vm.heap.set(self, "outputConsumed", progress.produced);
      throw new JavaError("java/util/zip/DataFormatException", stream.msg || undefined);
    }),
  }),
  "java/util/zip/Deflater": (vm) => ({
    init: (level: number, strategy: number, isRaw: number) =>
      vm.part(ZlibStreams).add(newDeflater(level, strategy, isRaw !== 0), DEFLATER_BYTES),
    ...lifeCycle(vm, zlib.zlibDeflateReset, zlib.zlibDeflateSetDictionary),
    // The lowest bit of `settings` asks for the strategy in the next two, and the level above them.
    ...transfers(vm, "deflate", (pump, _, stream, [flush, settings]) => {
      if (settings & 1) {
        const progress = pump(() => retune(stream, settings >> 3, (settings >> 1) & 3));
        return packed(progress, progress.status !== zlib.Z_OK);
      }
      const progress = pump(() => zlib.zlibDeflate(stream, flush as zlib.Z_FlushMode));
      if (progress.status === zlib.Z_STREAM_ERROR) throw new JavaError("java/lang/InternalError", stream.msg);
      return packed(progress, false);
    }),
  }),
};

function lifeCycle(
  vm: Vm,
  reset: (stream: zlib.ZStream) => unknown,
  setDictionary: (stream: zlib.ZStream, dictionary: Uint8Array) => zlib.Z_CallStatus,
): ClassNatives {
  const streams = vm.part(ZlibStreams);
  const prime = (address: bigint, dictionary: Uint8Array): void => {
    if (setDictionary(streams.touch(address), new Uint8Array(dictionary)) !== zlib.Z_OK)
      throw new JavaError("java/lang/IllegalArgumentException");
  };
  return {
    "setDictionary(J[BII)V": (address: bigint, { elements }: ByteArray, start: number, length: number) =>
      prime(address, bytesOf(elements.subarray(start, start + length))),
    setDictionaryBuffer: (address: bigint, bytes: bigint, length: number) =>
      prime(address, vm.memory.read(bytes, length)),
    "getAdler(J)I": (address: bigint) => streams.peek(address).adler | 0,
    "reset(J)V": (address: bigint) => void reset(streams.touch(address)),
    "end(J)V": (address: bigint) => streams.remove(address),
  };
}

/** The four natives whose input and output are each an array with a range, or an address with a length. */
function transfers(
  vm: Vm,
  verb: string,
  transfer: (pump: Pump, self: JObject, stream: zlib.ZStream, rest: number[]) => bigint,
): ClassNatives {
  const take = (args: JValue[], isWritten: boolean): Uint8Array<ArrayBuffer> => {
    const source = args.shift() as bigint | ByteArray;
    const start = typeof source === "bigint" ? 0 : (args.shift() as number);
    const length = args.shift() as number;
    if (length === 0) return NO_BYTES;
    const { block, offset } =
      typeof source === "bigint" ? vm.memory.locate(source, length) : { block: source, offset: start };
    if (isWritten) vm.journal.touchElements(block, offset, offset + length);
    return new Uint8Array(block.elements.buffer as ArrayBuffer, block.elements.byteOffset + offset, length);
  };
  const native: Native = (self: JObject, address: bigint, ...args: JValue[]) => {
    const stream = vm.part(ZlibStreams).touch(address);
    const [input, output] = [take(args, false), take(args, true)];
    const pump: Pump = (step) => {
      Object.assign(stream, { input, next_in: 0, avail_in: input.length });
      Object.assign(stream, { output, next_out: 0, avail_out: output.length });
      const status = step();
      stream.input = stream.output = NO_BYTES;
      const progress = { status, consumed: input.length - stream.avail_in, produced: output.length - stream.avail_out };
      stream.avail_in = stream.avail_out = 0;
      return progress;
    };
    return transfer(pump, self, stream, args as number[]);
  };
  const variants = ["BytesBytes", "BytesBuffer", "BufferBytes", "BufferBuffer"];
  return Object.fromEntries(variants.map((variant) => [verb + variant, native]));
}

/** The result as the JDK unpacks it. The highest bit asks for a dictionary, or for the settings again. */
function packed({ status, consumed, produced }: Progress, asks: boolean): bigint {
  const flags = (status === zlib.Z_STREAM_END ? 1n : 0n) | (asks ? 2n : 0n);
  return BigInt.asIntN(64, BigInt(consumed) | (BigInt(produced) << 31n) | (flags << 62n));
}

function newDeflater(level: number, strategy: number, isRaw: boolean): zlib.ZStream {
  const stream = new zlib.ZStream();
  const bits = isRaw ? -WINDOW_BITS : WINDOW_BITS;
  const status = zlib.zlibDeflateInit2(stream, level, DEFLATED, bits, MEMORY_LEVEL, strategy as zlib.Z_Strategy, true);
  if (status !== zlib.Z_OK) throw new JavaError("java/lang/IllegalArgumentException");
  return stream;
}

/** zlib's `deflateParams`, which the port lacks. What has been given so far is first written with the old settings. */
function retune(stream: zlib.ZStream, level: number, strategy: number): zlib.Z_CallStatus {
  const state = stream.state as DeflaterState;
  const wanted = newDeflater(level, strategy, true).state as DeflaterState;
  if (stream.total_in > 0 && TUNING.some((key) => state[key] !== wanted[key])) {
    zlib.zlibDeflate(stream, zlib.Z_BLOCK);
    if (stream.avail_in > 0 || state.lookahead > 0 || state.strstart > state.block_start) return zlib.Z_BUF_ERROR;
    // Level 0 moves the window without keeping its hash table in step.
    if (state.level === 0) state.head.fill(0);
  }
  for (const key of TUNING) state[key] = wanted[key];
  return zlib.Z_OK;
}
