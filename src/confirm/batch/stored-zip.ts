import { crc32 } from "node:zlib";

/** The end record counts its entries in 16 bits. */
export const MOST_ENTRIES = 0xfffe;

const VERSION = 20;
const NAMES_IN_UTF8 = 0x800;
/** 1 January 1980, so that the same files give the same bytes. */
const DATE = 0x21;

/** A zip archive of files that are not compressed (APPNOTE 4.3). */
export function storedZip(files: readonly (readonly [name: string, content: Buffer])[]): Buffer {
  const [bodies, directory]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [text, content] of files) {
    const name = Buffer.from(text);
    const common = Buffer.concat([
      shorts(VERSION, NAMES_IN_UTF8, 0, 0, DATE),
      ints(crc32(content), content.length, content.length),
      shorts(name.length, 0),
    ]);
    const header = Buffer.concat([ints(0x04034b50), common, name]);
    bodies.push(header, content);
    directory.push(Buffer.concat([ints(0x02014b50), shorts(VERSION), common, shorts(0, 0, 0), ints(0, offset), name]));
    offset += header.length + content.length;
  }
  const listing = Buffer.concat(directory);
  const end = [ints(0x06054b50), shorts(0, 0, files.length, files.length), ints(listing.length, offset), shorts(0)];
  return Buffer.concat([...bodies, listing, ...end]);
}

function shorts(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [value & 0xff, (value >>> 8) & 0xff]));
}

function ints(...values: number[]): Buffer {
  return shorts(...values.flatMap((value) => [value & 0xffff, value >>> 16]));
}
