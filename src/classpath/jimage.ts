import { decodeModifiedUtf8 } from "../classfile/constant-pool.js";
import { FormatError } from "../classfile/format-error.js";
import type { ArchiveEntry } from "./archive.js";
import { inflate } from "./inflate.js";
import { LIMITS, mebibytes } from "./limits.js";

const MAGIC = 0xcafedada;
const COMPRESSED_MAGIC = 0xcafefafa;
const HEADER_SIZE = 28;
const COMPRESSED_HEADER_SIZE = 29;
const SUPPORTED_MAJOR_VERSION = 1;

// The kinds of attribute in a resource's location.
const MODULE = 1;
const PARENT = 2;
const BASE = 3;
const EXTENSION = 4;
const OFFSET = 5;
const COMPRESSED_SIZE = 6;
const SIZE = 7;

export function hasImageMagic(bytes: Buffer): boolean {
  return bytes.length >= 4 && (bytes.readUInt32LE(0) === MAGIC || bytes.readUInt32BE(0) === MAGIC);
}

/** Lists the resources of a JDK's `lib/modules` image, each named `module/path`. */
export function readImage(bytes: Buffer): ArchiveEntry[] {
  return new Image(bytes).entries();
}

/** A header, a hash table that we skip, a table of offsets, packed locations, strings, and then the contents. */
class Image {
  private readonly isLittleEndian: boolean;
  private readonly count: number;
  private readonly offsets: number;
  private readonly locations: number;
  private readonly strings: number;
  private readonly contents: number;

  constructor(private readonly bytes: Buffer) {
    if (bytes.length < HEADER_SIZE) throw broken("it is truncated");
    this.isLittleEndian = bytes.readUInt32LE(0) === MAGIC;
    const version = this.u4(4) >>> 16;
    if (version !== SUPPORTED_MAJOR_VERSION) throw new FormatError(`JDK image version ${version} is not supported`);
    this.count = this.u4(16);
    this.offsets = HEADER_SIZE + 4 * this.count;
    this.locations = this.offsets + 4 * this.count;
    this.strings = this.locations + this.u4(20);
    this.contents = this.strings + this.u4(24);
    if (this.contents > bytes.length) throw broken("it is truncated");
  }

  entries(): ArchiveEntry[] {
    const entries: ArchiveEntry[] = [];
    for (let index = 0; index < this.count; index++) {
      const location = this.location(this.locations + this.u4(this.offsets + 4 * index));
      const module = this.string(location[MODULE]);
      // "modules" and "packages" hold the directory listings of the jrt file system.
      if (module === "" || module === "modules" || module === "packages") continue;
      const start = this.contents + location[OFFSET];
      const end = start + (location[COMPRESSED_SIZE] || location[SIZE]);
      if (end > this.bytes.length) throw broken("it is truncated");
      const parent = this.string(location[PARENT]);
      const extension = this.string(location[EXTENSION]);
      entries.push({
        name: `${module}/${parent && `${parent}/`}${this.string(location[BASE])}${extension && `.${extension}`}`,
        size: location[SIZE],
        read: () => (location[COMPRESSED_SIZE] ? this.decompress(start, end) : this.bytes.subarray(start, end)),
      });
    }
    return entries;
  }

  /** Each attribute is a byte with its kind and length, then a big-endian value. Kind 0 ends the list. */
  private location(start: number): number[] {
    const attributes = new Array<number>(SIZE + 1).fill(0);
    for (let at = start; ;) {
      if (at >= this.strings) throw broken("its index is corrupt");
      const head = this.bytes[at++];
      if (head >>> 3 === 0) return attributes;
      let value = 0;
      for (let left = head & 7; left >= 0; left--) value = value * 256 + this.bytes[at++];
      attributes[head >>> 3] = value;
    }
  }

  private string(offset: number): string {
    const start = this.strings + offset;
    const end = this.bytes.indexOf(0, start);
    if (start >= this.contents || end < 0) throw broken("its index is corrupt");
    return decodeModifiedUtf8(this.bytes, start, end);
  }

  private decompress(start: number, end: number): Buffer {
    if (end - start < COMPRESSED_HEADER_SIZE || this.u4(start) !== COMPRESSED_MAGIC) throw broken("bad compression");
    const method = this.string(this.u4(start + 20));
    if (method !== "zip") throw new FormatError(`it uses jlink's "${method}" compression; only "zip" is supported`);
    const size = this.u4(start + (this.isLittleEndian ? 12 : 16));
    if (size > LIMITS.entryBytes)
      throw new FormatError(`it is larger than the limit of ${mebibytes(LIMITS.entryBytes)}`);
    return inflate(this.bytes.subarray(start + COMPRESSED_HEADER_SIZE, end), size, "zlib");
  }

  private u4(at: number): number {
    return this.isLittleEndian ? this.bytes.readUInt32LE(at) : this.bytes.readUInt32BE(at);
  }
}

function broken(cause: string): FormatError {
  return new FormatError(`broken JDK image: ${cause}`);
}
