import { eastAsianWidth } from "get-east-asian-width";
import { printable } from "./escape.js";

/** A source line as a terminal shows it, and the cells to underline. */
export interface Excerpt {
  readonly text: string;
  readonly offset: number;
  readonly width: number;
}

const TAB = "    ";
/** In UTF-16 code units: the most that is shown of a line, and how much of that goes before a far-off name. */
const WINDOW = 120;
const LEAD = 40;
const CUT = "...";

/** Without a column, the whole statement is underlined. */
export function excerpt(snippet: string, column: number | undefined, endColumn: number | undefined): Excerpt {
  const line = snippet.trimEnd();
  const start = column === undefined ? line.length - line.trimStart().length : Math.min(column - 1, line.length);
  const end = column === undefined ? line.length : Math.max(start + 1, (endColumn ?? 0) - 1);
  const fits = line.length <= WINDOW || end <= WINDOW || start <= LEAD;
  const from = fits ? 0 : wholeCharacter(line, start - LEAD);
  const to = wholeCharacter(line, from + WINDOW);
  const before = (from > 0 ? CUT : "") + shown(line.slice(from, start));
  const marked = shown(line.slice(start, Math.min(end, to)));
  const after = shown(line.slice(end, to)) + (to < line.length ? CUT : "");
  return { text: before + marked + after, offset: cells(before), width: Math.max(1, cells(marked)) };
}

function wholeCharacter(line: string, index: number): number {
  return (line.codePointAt(index - 1) ?? 0) > 0xffff ? index + 1 : index;
}

function shown(text: string): string {
  return printable(text.replaceAll("\t", TAB));
}

/** How wide the text is in a monospaced font. */
export function cells(text: string): number {
  let total = 0;
  for (const character of text) {
    const code = character.codePointAt(0) ?? 0;
    if (code < 0x80) total++;
    else if (!/[\p{Mn}\p{Me}\p{Cf}]/u.test(character)) total += eastAsianWidth(code);
  }
  return total;
}
