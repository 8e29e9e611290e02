export const u2 = (value: number) => [(value >> 8) & 0xff, value & 0xff];
const u4 = (value: number) => [...u2(value >>> 16), ...u2(value)];

export const utf8Entry = (bytes: string | number[]) => {
  const data = typeof bytes === "string" ? [...Buffer.from(bytes)] : bytes;
  return [1, ...u2(data.length), ...data];
};

/** The index of the first of the `constants` that `classBytes` is given. */
export const FIRST_CONSTANT = 5;

interface Parts {
  version?: number;
  access?: number;
  constants?: number[][];
  /** Each is the index of the attribute's name, and its contents. */
  attributes?: [number, number[]][];
}

/** A class file with no members, for what javac cannot be made to write or would take too long over. */
export function classBytes(name: string, { version = 52, access = 0x21, constants = [], attributes = [] }: Parts = {}) {
  const pool = [utf8Entry(name), [7, ...u2(1)], utf8Entry("java/lang/Object"), [7, ...u2(3)], ...constants];
  return Buffer.from([
    ...u4(0xcafebabe),
    ...u4(version),
    ...u2(pool.length + 1),
    ...pool.flat(),
    ...[access, 2, 4, 0, 0, 0, attributes.length].flatMap(u2),
    ...attributes.flatMap(([index, data]) => [...u2(index), ...u4(data.length), ...data]),
  ]);
}
