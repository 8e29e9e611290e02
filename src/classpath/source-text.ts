import { isUtf8 } from "node:buffer";

/** A package declaration lies within this many characters of the start of its file. */
const HEADER_LENGTH = 100_000;
const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"[^"\r\n]*"/g;
const PACKAGE = /(?<![^\s;)\]])package\s+(?!object\s)((?:[^\s.;]+\s*\.\s*)*[^\s.;]+)/g;

/** Decodes by the byte-order mark or the zero bytes of UTF-16; else as UTF-8 where that is valid; else as Latin-1. */
export function decodeSource(bytes: Buffer): string {
  const mark = bytes.toString("hex", 0, 2);
  if (mark === "fffe" || /^(?!00)..00$/.test(mark)) return new TextDecoder("utf-16le").decode(bytes);
  if (mark === "feff" || /^00(?!00)..$/.test(mark)) return new TextDecoder("utf-16be").decode(bytes);
  const text = bytes.subarray(bytes.toString("hex", 0, 3) === "efbbbf" ? 3 : 0);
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
