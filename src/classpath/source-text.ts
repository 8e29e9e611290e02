import { isUtf8 } from "node:buffer";

/** A package declaration lies within this many characters of the start of its file. */
const HEADER_LENGTH = 100_000;
const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"[^"\r\n]*"/g;
const PACKAGE = /(?<![^\s;)\]])package\s+(?!object\s)((?:[^\s.;]+\s*\.\s*)*[^\s.;]+)/g;

/** Java's names for encodings, where the WHATWG Encoding Standard knows them by another. */
const JAVA_ENCODINGS: readonly (readonly [RegExp, string])[] = [
  [/^(?:iso)?[-_]?8859[-_](\d+)(?:_fdis)?$/, "iso-8859-$1"],
  [/^(?:cp|ms|windows-?)932$/, "shift_jis"],
  [/^(?:cp|ms|windows-?)936$/, "gbk"],
  [/^(?:cp|ms|(?:x-)?windows-?)949$/, "euc-kr"],
  [/^(?:cp|ms|(?:x-)?windows-?)950$/, "big5"],
  [/^(?:cp|ms|(?:x-)?windows-?)874$/, "windows-874"],
  [/^(euc|koi8)_(\w+)$/, "$1-$2"],
];

/** A decoder for an encoding other than Unicode's own, if Node has one. */
export function legacyDecoder(encoding: string): InstanceType<typeof TextDecoder> | undefined {
  const label = JAVA_ENCODINGS.reduce((name, [java, web]) => name.replace(java, web), encoding.toLowerCase());
  try {
    const decoder = new TextDecoder(label);
    return decoder.encoding.startsWith("utf-") ? undefined : decoder;
  } catch {
    return undefined;
  }
}

/**
 * Decodes by the byte-order mark or the zero bytes of UTF-16; else by `encoding`; else as UTF-8 where that is valid;
 * else as Latin-1.
 */
export function decodeSource(bytes: Buffer, encoding?: string): string {
  const mark = bytes.toString("hex", 0, 2);
  if (mark === "fffe" || /^(?!00)..00$/.test(mark)) return new TextDecoder("utf-16le").decode(bytes);
  if (mark === "feff" || /^00(?!00)..$/.test(mark)) return new TextDecoder("utf-16be").decode(bytes);
  const text = bytes.subarray(bytes.toString("hex", 0, 3) === "efbbbf" ? 3 : 0);
  const decoder = encoding === undefined || text.length < bytes.length ? undefined : legacyDecoder(encoding);
  // Without `stream`, some versions of Node take windows-1252 for Latin-1.
  if (decoder) return decoder.decode(text, { stream: true }) + decoder.decode();
  if (isUtf8(text)) return text.toString();
  // Run by run, so that one stray byte does not garble the rest of a UTF-8 file.
  return text.toString("latin1").replace(/[\x80-\xff]+/g, (run) => {
    const encoded = Buffer.from(run, "latin1");
    return isUtf8(encoded) ? encoded.toString() : run;
  });
}

/** Splits where a compiler counts a new line (JLS 3.4). */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r\n|\r|\n/);
  if (lines.at(-1) === "") lines.pop();
  return lines;
}

/** The package of a Java, Kotlin, Groovy or Scala file, with `/` between its parts. Scala may chain several clauses. */
export function declaredPackage(text: string): string {
  const code = text.slice(0, HEADER_LENGTH).replace(COMMENT_OR_STRING, " ");
  const [header] = code.split("{", 1);
  return Array.from(header.matchAll(PACKAGE), ([, name]) => name.replace(/[\s`]/g, "").replaceAll(".", "/")).join("/");
}
