import { FormatError } from "./format-error.js";

/** A big-endian cursor over part of a class file that refuses to run past that part's end. */
export class ByteReader {
  constructor(
    readonly bytes: Buffer,
    public offset = 0,
    readonly end = bytes.length,
  ) {}

  /** Moves past `length` bytes and returns where they start. */
  skip(length: number): number {
    const start = this.offset;
    if (length > this.end - start) {
      throw new FormatError(
        this.end === this.bytes.length
          ? `truncated: it ends after ${this.end} bytes, in the middle of a structure`
          : `an attribute is shorter than its contents, at byte ${start}`,
      );
    }
    this.offset = start + length;
    return start;
  }

  u1(): number {
    return this.bytes[this.skip(1)];
  }

  u2(): number {
    const at = this.skip(2);
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  u4(): number {
    return this.u2() * 0x10000 + this.u2();
  }

  /** Reads a two-byte count and then that many items. */
  list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let count = this.u2(); count > 0; count--) items.push(item());
    return items.length === 0 ? items : items.slice();
  }

  /** A reader over the next `length` bytes, which this one skips. */
  slice(length: number): ByteReader {
    const start = this.skip(length);
    return new ByteReader(this.bytes, start, start + length);
  }

  copy(): ByteReader {
    return new ByteReader(this.bytes, this.offset, this.end);
  }
}
