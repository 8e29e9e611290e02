import { crc32 } from "node:zlib";
import { type ByteArray, bytesOf } from "../../heap/values.js";
import type { Vm } from "../../vm.js";
import type { ClassNatives, NativeLibrary } from "../native.js";

/** RFC 1950, section 8.2. */
const ADLER_MODULUS = 65_521;

export const CHECKSUMS: NativeLibrary = {
  "java/util/zip/CRC32": (vm) => updates(vm, "0", (sum, bytes) => crc32(bytes, sum >>> 0) | 0),
  "java/util/zip/Adler32": (vm) => updates(vm, "", adler32),
};

function updates({ memory }: Vm, suffix: string, update: (sum: number, bytes: Uint8Array) => number): ClassNatives {
  return {
    "update(II)I": (sum: number, byte: number) => update(sum, Uint8Array.of(byte)),
    [`updateBytes${suffix}`]: (sum: number, { elements }: ByteArray, start: number, length: number) =>
      length === 0 ? sum : update(sum, bytesOf(elements.subarray(start, start + length))),
    [`updateByteBuffer${suffix}`]: (sum: number, address: bigint, start: number, length: number) =>
      update(sum, memory.read(address + BigInt(start), length)),
  };
}

function adler32(sum: number, bytes: Uint8Array): number {
  let [low, high] = [sum & 0xffff, sum >>> 16];
  for (const byte of bytes) {
    low = (low + byte) % ADLER_MODULUS;
    high = (high + low) % ADLER_MODULUS;
  }
  return (high << 16) | low;
}
