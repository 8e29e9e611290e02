import type { Location } from "../../lint/finding.js";
import { markup, type Markup, NEWLINE } from "./markup.js";

/** The lines of the source that holds a location, if they can be found. */
export type SourceReader = (location: Location) => readonly string[] | undefined;

/** In UTF-16 code units: the most that is shown of a line, and how much of that goes before a far-off name. */
const WINDOW = 240;
const LEAD = 60;
const TAB_WIDTH = 4;
/** How many lines an excerpt may reach up, to show where the lock is taken. */
const LOCK_REACH = 14;
/** The style sheet has a class for each depth, by which the rest of a wrapped line stays indented. */
export const DEEPEST_INDENT = 24;

const KEYWORDS =
  `abstract assert boolean break byte case catch char class continue default do double else enum extends false
  final finally float for fun if implements import instanceof int interface long new null override package private protected
  public return short static super switch this throw throws true try val var void when while`.split(/\s+/);
/** A line is coloured by itself, so the inside of a block comment is known only by its leading star. */
const TOKEN = new RegExp(
  String.raw`(\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*(?:[\s/].*|$))|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])')|` +
    String.raw`\b(synchronized|volatile)\b|\b(${KEYWORDS.join("|")})\b`,
  "g",
);
/** By the groups of TOKEN: comment, string, a word that orders threads, keyword. */
const TOKEN_CLASSES = ["c", "s", "y", "k"];

/** The location's line with `context` lines on either side. Nothing if there is no source. */
export function sourceExcerpt(location: Location, context: number, read: SourceReader): Markup | undefined {
  const { line, column, endColumn, snippet } = location;
  if (line === undefined || !snippet?.trim()) return undefined;
  const source = context > 0 ? read(location) : undefined;
  const first = source ? Math.max(1, Math.min(line - context, lockingLine(source, line))) : line;
  const texts = source?.slice(first - 1, line + context) ?? [snippet];
  // Where tabs stand among lines that spaces alone indent, the editor made a tab of every eight spaces.
  const tabWidth = texts.some((text) => /^ {2,7}[^\s*]/.test(text)) ? 2 * TAB_WIDTH : TAB_WIDTH;
  const indentOf = (text: string): number => indentation(text, tabWidth);
  const indent = Math.min(...texts.filter((text) => text.trim()).map(indentOf));
  const rows = texts.map((text, index) => {
    const number = first + index;
    const start = text.length - text.trimStart().length;
    const depth = Math.min(DEEPEST_INDENT, Math.max(0, indentOf(text) - indent));
    const code =
      number === line && column !== undefined && endColumn !== undefined && column > start
        ? withMark(text.trim(), column - 1 - start, endColumn - 1 - start)
        : coloured(cut(text.trim(), WINDOW));
    return markup`<span class="line i${depth}${number === line && " at"}" data-n="${number}">${" ".repeat(depth)}${code}${NEWLINE}</span>`;
  });
  return markup`<pre class="source"><code>${rows}</code></pre>`;
}

/** The line a little above that seems to take a lock for the block around `line`; else `line` itself. */
function lockingLine(source: readonly string[], line: number): number {
  let depth = indentation(source[line - 1], TAB_WIDTH);
  for (let above = line - 1; above >= Math.max(1, line - LOCK_REACH); above--) {
    const text = source[above - 1];
    const indent = indentation(text, TAB_WIDTH);
    if (text.trim() === "") continue;
    if (indent < depth && /\bsynchronized\b/.test(text)) return above;
    if (indent <= depth && /\.lock(?:Interruptibly)?\(\)/.test(text)) return above;
    depth = Math.min(depth, indent);
  }
  return line;
}

/** A rule's example. */
export function listing(code: string): Markup {
  const lines = code.trim().split(/\r?\n/);
  return markup`<pre class="listing"><code>${lines.map((line) => [coloured(line), NEWLINE])}</code></pre>`;
}

function withMark(text: string, start: number, end: number): Markup {
  const before = start > WINDOW ? `…${text.slice(start - LEAD, start)}` : text.slice(0, start);
  const after = cut(text.slice(end), Math.max(LEAD, WINDOW - before.length));
  // The star in `x * y` would otherwise start its piece, and pass for a comment's.
  return markup`${coloured(before)}<mark>${text.slice(start, end)}</mark>${coloured(after, false)}`;
}

function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

function indentation(text: string, tabWidth: number): number {
  const blanks = [...text.slice(0, text.length - text.trimStart().length)];
  return blanks.reduce((at, blank) => (blank === "\t" ? at + tabWidth - (at % tabWidth) : at + 1), 0);
}

export function coloured(line: string, startsLine = true): Markup {
  const text = (startsLine ? "" : ";") + line.replaceAll("\t", " ".repeat(TAB_WIDTH));
  const parts: (string | Markup)[] = [];
  let at = startsLine ? 0 : 1;
  for (const { 0: token, index, ...groups } of text.matchAll(TOKEN)) {
    const kind = TOKEN_CLASSES.find((_, group) => groups[group + 1] !== undefined);
    parts.push(text.slice(at, index), markup`<span class="${kind}">${token}</span>`);
    at = index + token.length;
  }
  return markup`${parts}${text.slice(at)}`;
}
