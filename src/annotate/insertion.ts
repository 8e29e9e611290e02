import { decodeSource } from "../classpath/source-text.js";

/** The only kind of edit. `text` is ASCII, and `at` is the start of the source or follows an ASCII character. */
export interface Insertion {
  readonly at: number;
  readonly text: string;
}

/**
 * Inserts text at positions of `decodeSource(bytes)`, and keeps every byte that was there. The code page need not be
 * known: whatever the other bytes mean, the n-th ASCII character is the n-th ASCII byte.
 */
export function insert(bytes: Buffer, insertions: readonly Insertion[]): Buffer {
  const source = decodeSource(bytes);
  const order = byteOrder(bytes);
  const parts: Buffer[] = [];
  let [index, offset, copied] = [0, /^(?:efbbbf|fffe|feff)?/.exec(bytes.toString("hex", 0, 3))![0].length / 2, 0];
  for (const { at, text } of insertions.toSorted((a, b) => a.at - b.at)) {
    for (; index < at; index++) {
      if (order !== undefined) offset += 2;
      else if (source.charCodeAt(index) < 0x80) offset = bytes.indexOf(source.charCodeAt(index), offset) + 1;
    }
    const encoded = Buffer.from(text, order === undefined ? "ascii" : "utf16le");
    parts.push(bytes.subarray(copied, offset), order === "big" ? encoded.swap16() : encoded);
    copied = offset;
  }
  return Buffer.concat([...parts, bytes.subarray(copied)]);
}

/** Of UTF-16, by the marks that `decodeSource` goes by. */
function byteOrder(bytes: Buffer): "little" | "big" | undefined {
  const [first, second] = bytes;
  if (bytes.length < 2) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "little";
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? "big" : undefined;
}

/** Spells a name, or the body of a string, so that it means the same in every encoding. */
export function ascii(text: string): string {
  return text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function javaString(text: string): string {
  // Octal for controls: javac reads the Unicode escape of a line feed as the end of the line.
  const octal = (control: string): string => `\\${control.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return `"${ascii(text.replace(/["\\]/g, "\\$&").replace(/\p{Cc}/gu, octal))}"`;
}
