import { crc32 } from "node:zlib";
import { FormatError } from "../classfile/format-error.js";
import type { ArchiveEntry } from "./archive.js";
import { inflate } from "./inflate.js";

const LOCAL_HEADER = 0x04034b50;
const CENTRAL_HEADER = 0x02014b50;
const END_RECORD = 0x06054b50;
const ZIP64_END_RECORD = 0x06064b50;
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_EXTRA_FIELD = 1;
const END_RECORD_SIZE = 22;
const ZIP64_END_RECORD_SIZE = 56;
const ZIP64_LOCATOR_SIZE = 20;
const CENTRAL_HEADER_SIZE = 46;
const LOCAL_HEADER_SIZE = 30;
const MAX_LOCAL_HEADER_SIZE = LOCAL_HEADER_SIZE + 2 * 0xffff;
const MAX_COMMENT_SIZE = 0xffff;
/** In a 32-bit field, says that the value is in the zip64 extra field. */
const SEE_ZIP64 = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED = 1;

/** Lists a zip archive's files from its central directory. A prefix, such as a jmod's or a launch script, is allowed. */
export function readZip(bytes: Buffer): ArchiveEntry[] {
  const { start, end, prefix } = locateDirectory(bytes);
  const entries: ArchiveEntry[] = [];
  for (let at = start; at < end;) {
    if (at + CENTRAL_HEADER_SIZE > end || bytes.readUInt32LE(at) !== CENTRAL_HEADER) throw corruptDirectory();
    const extra = at + CENTRAL_HEADER_SIZE + bytes.readUInt16LE(at + 28);
    const comment = extra + bytes.readUInt16LE(at + 30);
    const next = comment + bytes.readUInt16LE(at + 32);
    if (next > end) throw corruptDirectory();
    const name = bytes.toString("utf8", at + CENTRAL_HEADER_SIZE, extra).replaceAll("\\", "/");
    if (!name.endsWith("/")) {
      const fields = [bytes.readUInt32LE(at + 24), bytes.readUInt32LE(at + 20), bytes.readUInt32LE(at + 42)];
      const [size, storedSize, offset] = fields.includes(SEE_ZIP64)
        ? widen(fields, bytes.subarray(extra, comment))
        : fields;
      entries.push(new ZipEntry(name, size, bytes, at, storedSize, prefix + offset));
    }
    at = next;
  }
  return entries;
}

class ZipEntry implements ArchiveEntry {
  constructor(
    readonly name: string,
    readonly size: number,
    private readonly archive: Buffer,
    private readonly centralHeader: number,
    private readonly storedSize: number,
    private readonly localHeader: number,
  ) {}

  read(): Buffer {
    const { archive, centralHeader, localHeader } = this;
    if (archive.readUInt16LE(centralHeader + 8) & ENCRYPTED) throw new FormatError("it is encrypted");
    if (!hasSignature(archive, localHeader, LOCAL_HEADER, LOCAL_HEADER_SIZE)) {
      throw new FormatError("it is not where the archive's directory says");
    }
    const start = entryData(archive, localHeader);
    if (start + this.storedSize > archive.length) throw new FormatError("it runs past the end of the archive");
    const method = archive.readUInt16LE(centralHeader + 10);
    if (method !== STORED && method !== DEFLATED) {
      throw new FormatError(`it uses compression method ${method}; only deflate is supported`);
    }
    const stored = archive.subarray(start, start + this.storedSize);
    const bytes = method === STORED ? stored : inflate(stored, this.size, "raw");
    if (bytes.length !== this.size || crc32(bytes) !== archive.readUInt32LE(centralHeader + 16)) {
      throw new FormatError("it is corrupt: its checksum does not match");
    }
    return bytes;
  }
}

function locateDirectory(bytes: Buffer): { start: number; end: number; prefix: number } {
  const last = bytes.length - END_RECORD_SIZE;
  let failure: FormatError | undefined;
  // The archive's comment may hold the end record's signature, so a match that leads nowhere is passed over.
  for (let at = last; at >= Math.max(0, last - MAX_COMMENT_SIZE); at--) {
    if (bytes.readUInt32LE(at) !== END_RECORD) continue;
    const zip64 = locateZip64Record(bytes, at);
    const end = zip64 ?? at;
    const size = zip64 === undefined ? bytes.readUInt32LE(at + 12) : u8At(bytes, zip64 + 40);
    const offset = zip64 === undefined ? bytes.readUInt32LE(at + 16) : u8At(bytes, zip64 + 48);
    const start = end - size;
    const isEmpty = size === 0 && bytes.readUInt16LE(at + 10) === 0;
    if (offset > start || !(isEmpty || hasSignature(bytes, start, CENTRAL_HEADER, CENTRAL_HEADER_SIZE))) {
      failure = corruptDirectory();
    } else if (startsEntryData(bytes, start - offset)) throw failure ?? truncated();
    else return { start, end, prefix: start - offset };
  }
  if (failure) throw failure;
  if (bytes.length === 0) throw new FormatError("not an archive: it is empty");
  if (["PK", "JM"].includes(bytes.toString("latin1", 0, 2))) throw truncated();
  throw new FormatError("not a class file, a zip archive (jar, war, aar, jmod) or a JDK image");
}

/** In an archive that has lost its own directory, that of a jar stored inside looks like one behind a long prefix. */
function startsEntryData(bytes: Buffer, at: number): boolean {
  for (let header = at - LOCAL_HEADER_SIZE; header >= Math.max(0, at - MAX_LOCAL_HEADER_SIZE); header--) {
    if (bytes.readUInt32LE(header) === LOCAL_HEADER && entryData(bytes, header) === at) return true;
  }
  return false;
}

function entryData(bytes: Buffer, localHeader: number): number {
  return localHeader + LOCAL_HEADER_SIZE + bytes.readUInt16LE(localHeader + 26) + bytes.readUInt16LE(localHeader + 28);
}

function locateZip64Record(bytes: Buffer, endRecord: number): number | undefined {
  const locator = endRecord - ZIP64_LOCATOR_SIZE;
  if (!hasSignature(bytes, locator, ZIP64_LOCATOR, ZIP64_LOCATOR_SIZE)) return undefined;
  // The locator's own offset is wrong when the archive has a prefix.
  return [locator - ZIP64_END_RECORD_SIZE, u8At(bytes, locator + 8)].find((at) =>
    hasSignature(bytes, at, ZIP64_END_RECORD, ZIP64_END_RECORD_SIZE),
  );
}

function widen(fields: readonly number[], extra: Buffer): number[] {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== ZIP64_EXTRA_FIELD) at += 4 + extra.readUInt16LE(at + 2);
  at += 4;
  return fields.map((field) => {
    if (field !== SEE_ZIP64) return field;
    at += 8;
    if (at > extra.length) throw corruptDirectory();
    return u8At(extra, at - 8);
  });
}

function hasSignature(bytes: Buffer, at: number, signature: number, recordSize: number): boolean {
  return at >= 0 && at + recordSize <= bytes.length && bytes.readUInt32LE(at) === signature;
}

function u8At(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function truncated(): FormatError {
  return new FormatError("broken archive: it is truncated, so its directory is missing");
}

function corruptDirectory(): FormatError {
  return new FormatError("broken archive: its directory is corrupt");
}
