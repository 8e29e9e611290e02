import type { ByteReader } from "./byte-reader.js";

/** `input[#file][,count]:output[,step]`, a line of a JSR-45 line section. */
const LINE_ENTRY = /^(\d+)(?:#\d+)?(?:,(\d+))?:(\d+)(?:,(\d+))?$/;

/**
 * Kotlin numbers the lines of inlined functions past the end of the file, and records the line of each inlining call
 * in the "KotlinDebug" stratum of the class's source map. Returns the call's line, or `line` if it was not inlined.
 */
export function callSiteLine(sourceMap: ByteReader, line: number): number {
  const text = sourceMap.bytes.toString("latin1", sourceMap.offset, sourceMap.end);
  const stratum = text.split("*S KotlinDebug").at(1)?.split("*L").at(1)?.split("*").at(0) ?? "";
  for (const entry of stratum.split(/\r?\n/)) {
    const match = LINE_ENTRY.exec(entry);
    if (match === null) continue;
    const [, input, count = "1", output, step = "1"] = match;
    const distance = line - Number(output);
    if (distance >= 0 && distance < Number(count) * Number(step)) return Number(input);
  }
  return line;
}
