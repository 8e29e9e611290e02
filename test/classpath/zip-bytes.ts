import { crc32, deflateRawSync } from "node:zlib";

interface Entry {
  data: Buffer;
  /** The inflated size to declare, in place of the true one. */
  size?: number;
  method?: number;
  flags?: number;
}

/** Little-endian fields, each given as its width in bytes and its value. */
function fields(...pairs: [number, number][]) {
  return Buffer.concat(
    pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, Math.min(width, 6));
      return bytes;
    }),
  );
}

/** Writes the archives that zip libraries will not: with false sizes, odd methods, or zip64 fields though small. */
export function zipBytes(files: Record<string, Buffer | Entry>, { zip64 = false, comment = "" } = {}) {
  const narrow = (value: number): [number, number] => [4, zip64 ? 0xffffffff : value];
  const contents: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [path, file] of Object.entries(files)) {
    const {
      data,
      size = data.length,
      method = 8,
      flags = 0x800,
    }: Entry = Buffer.isBuffer(file) ? { data: file } : file;
    const name = Buffer.from(path);
    const stored = method === 8 ? deflateRawSync(data, { level: 1 }) : data;
    const extra = zip64 ? fields([2, 1], [2, 24], [8, size], [8, stored.length], [8, offset]) : Buffer.alloc(0);
    const shared = Buffer.concat([
      fields([2, 45], [2, flags], [2, method], [4, 0], [4, crc32(data)]),
      fields(narrow(stored.length), narrow(size), [2, name.length], [2, extra.length]),
    ]);
    directory.push(fields([4, 0x02014b50], [2, 45]), shared, fields([10, 0], narrow(offset)), name, extra);
    contents.push(Buffer.concat([fields([4, 0x04034b50]), shared, name, extra, stored]));
    offset += contents.at(-1).length;
  }
  const count = contents.length;
  const central = Buffer.concat(directory);
  const zip64End = [
    fields([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0], [8, count], [8, count]),
    fields([8, central.length], [8, offset]),
    fields([4, 0x07064b50], [4, 0], [8, offset + central.length], [4, 1]),
  ];
  const shortCount: [number, number] = [2, zip64 ? 0xffff : count];
  const end = fields([8, 0x06054b50], shortCount, shortCount, narrow(central.length), narrow(offset));
  const tail = [end, fields([2, comment.length]), Buffer.from(comment, "latin1")];
  return Buffer.concat([...contents, central, ...(zip64 ? zip64End : []), ...tail]);
}
