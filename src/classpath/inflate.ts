import { inflateRawSync, inflateSync } from "node:zlib";
import { FormatError } from "../classfile/format-error.js";

/** Inflates data that must come to exactly `size` bytes, and stops as soon as it gives more. */
export function inflate(data: Buffer, size: number, framing: "raw" | "zlib"): Buffer {
  // One chunk with room to spare lets zlib finish without a second allocation and a copy.
  const options = { chunkSize: Math.max(64, size + 1), maxOutputLength: Math.max(1, size) };
  let bytes: Buffer;
  try {
    bytes = framing === "raw" ? inflateRawSync(data, options) : inflateSync(data, options);
  } catch (error) {
    throw new FormatError(
      error instanceof RangeError
        ? `it inflates to more than the ${size} bytes that the archive declares`
        : `its compressed data is corrupt (${(error as Error).message})`,
    );
  }
  if (bytes.length !== size) throw new FormatError(`it inflates to ${bytes.length} bytes, not the declared ${size}`);
  return bytes;
}
