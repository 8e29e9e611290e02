import { closeSync, fstatSync, openSync, readSync } from "node:fs";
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
const HASH_MULTIPLIER = 0x01000193;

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
  return new Image(bytes.length, (start, end) => bytes.subarray(start, end)).entries();
}

/** An image on disk, of which only the index and the resources that are asked for are read. */
export function openImage(path: string): Image {
  const read = (start: number, end: number): Buffer => {
    const bytes = Buffer.allocUnsafe(end - start);
    if (readSync(file, bytes, 0, bytes.length, start) < bytes.length) throw broken("it is truncated");
    return bytes;
  };
  const file = openSync(path, "r");
  try {
    return new Image(fstatSync(file).size, read, () => closeSync(file));
  } catch (error) {
    closeSync(file);
    throw error;
  }
}

/** A header, a perfect hash table, a table of offsets, packed locations, strings, and then the contents. */
export class Image {
  /** All but the contents. */
  readonly index: Buffer;
  private readonly isLittleEndian: boolean;
  private readonly count: number;
  private readonly offsets: number;
  private readonly locations: number;
  private readonly strings: number;
  /** Where the index ends. */
  readonly contents: number;

  constructor(
    readonly size: number,
    readonly read: (start: number, end: number) => Buffer,
    readonly close?: () => void,
  ) {
    if (size < HEADER_SIZE) throw broken("it is truncated");
    this.index = read(0, HEADER_SIZE);
    if (!hasImageMagic(this.index)) throw broken("it does not start as one");
    this.isLittleEndian = this.index.readUInt32LE(0) === MAGIC;
    const version = this.u4(4) >>> 16;
    if (version !== SUPPORTED_MAJOR_VERSION) throw new FormatError(`JDK image version ${version} is not supported`);
    this.count = this.u4(16);
    this.offsets = HEADER_SIZE + 4 * this.count;
    this.locations = this.offsets + 4 * this.count;
    this.strings = this.locations + this.u4(20);
    this.contents = this.strings + this.u4(24);
    if (this.contents > size) throw broken("it is truncated");
    this.index = read(0, this.contents);
  }

  entries(): ArchiveEntry[] {
    const entries: ArchiveEntry[] = [];
    for (let index = 0; index < this.count; index++) {
      const entry = this.entryAt(index);
      // "modules" and "packages" hold the directory listings of the jrt file system.
      if (!/^(modules|packages|)\//.test(entry.name)) entries.push(entry);
    }
    return entries;
  }

  /** The resource that is named `module/path`. */
  find(name: string): ArchiveEntry | undefined {
    if (this.count === 0) return undefined;
    const key = Buffer.from(`/${name}`);
    const bucket = (seed: number): number => {
      for (const byte of key) seed = Math.imul(seed, HASH_MULTIPLIER) ^ byte;
      return (seed & 0x7fffffff) % this.count;
    };
    // A negative redirect is the index itself, and a positive one the seed of a second hash.
    const redirect = this.u4(HEADER_SIZE + 4 * bucket(HASH_MULTIPLIER)) | 0;
    if (redirect === 0) return undefined;
    if (~redirect >= this.count) throw broken("its index is corrupt");
    const entry = this.entryAt(redirect < 0 ? ~redirect : bucket(redirect));
    return entry.name === name ? entry : undefined;
  }

  /** The modules that have a folder for the package, which is named with dots. */
  modulesWith(packageName: string): string[] {
    const pairs = this.find(`packages/${packageName}`)?.read() ?? Buffer.alloc(0);
    return Array.from({ length: pairs.length >> 3 }, (_, index) => this.string(this.u4(8 * index + 4, pairs)));
  }

  private entryAt(index: number): ArchiveEntry {
    const location = this.location(this.locations + this.u4(this.offsets + 4 * index));
    const start = this.contents + location[OFFSET];
    const end = start + (location[COMPRESSED_SIZE] || location[SIZE]);
    if (end > this.size) throw broken("it is truncated");
    const [module, parent, base, extension] = [MODULE, PARENT, BASE, EXTENSION].map((part) =>
      this.string(location[part]),
    );
    return {
      name: `${module}/${parent && `${parent}/`}${base}${extension && `.${extension}`}`,
      size: location[SIZE],
      read: () => (location[COMPRESSED_SIZE] ? this.decompress(this.read(start, end)) : this.read(start, end)),
    };
  }

  /** Each attribute is a byte with its kind and length, then a big-endian value. Kind 0 ends the list. */
  private location(start: number): number[] {
    const attributes = new Array<number>(SIZE + 1).fill(0);
    for (let at = start; ;) {
      if (at >= this.strings) throw broken("its index is corrupt");
      const head = this.index[at++];
      if (head >>> 3 === 0) return attributes;
      let value = 0;
      for (let left = head & 7; left >= 0; left--) value = value * 256 + this.index[at++];
      attributes[head >>> 3] = value;
    }
  }

  private string(offset: number): string {
    const start = this.strings + offset;
    const end = this.index.indexOf(0, start);
    if (start >= this.contents || end < 0) throw broken("its index is corrupt");
    return decodeModifiedUtf8(this.index, start, end);
  }

  private decompress(packed: Buffer): Buffer {
    if (packed.length < COMPRESSED_HEADER_SIZE || this.u4(0, packed) !== COMPRESSED_MAGIC)
      throw broken("bad compression");
    const method = this.string(this.u4(20, packed));
    if (method !== "zip") throw new FormatError(`it uses jlink's "${method}" compression; only "zip" is supported`);
    const size = this.u4(this.isLittleEndian ? 12 : 16, packed);
    if (size > LIMITS.entryBytes)
      throw new FormatError(`it is larger than the limit of ${mebibytes(LIMITS.entryBytes)}`);
    return inflate(packed.subarray(COMPRESSED_HEADER_SIZE), size, "zlib");
  }

  private u4(at: number, bytes = this.index): number {
    return this.isLittleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }
}

function broken(cause: string): FormatError {
  return new FormatError(`broken JDK image: ${cause}`);
}
