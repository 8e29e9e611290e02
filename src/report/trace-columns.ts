import picocolors from "picocolors";
import { isDecisive, type Trace, type TraceStep } from "../explore/trace/trace.js";
import type { Location } from "../lint/finding.js";
import { printable } from "./escape.js";
import { cells } from "./excerpt.js";
import type { TextOptions } from "./text.js";
import { shortPosition } from "./wording.js";

type Paint = (text: string) => string;

/** One line of a thread's column, before it is fitted to a width. */
interface Row {
  readonly thread: number;
  /** A line's number, or a step's mark. */
  readonly margin: string;
  readonly text: string;
  /** Source is cut short if it is long. */
  readonly isSource: boolean;
  readonly paint: Paint;
}

export const DEFAULT_WIDTH = 120;
const NARROWEST_PAGE = 30;
const NARROWEST_COLUMN = 24;
const SOURCE_LINES = 2;
const BAR = " | ";
const CUT = "...";
/** Where columns do not fit, each thread is indented by this much more than the one before. */
const STAGGER = 4;

/** The one file that all the steps are in, if there is one. */
export function onlyFileOf({ steps }: Pick<Trace, "steps">): string | undefined {
  const files = new Set(steps.flatMap(({ location }) => location?.file ?? []));
  return files.size === 1 ? [...files][0] : undefined;
}

/** Whether the step is the first of its thread's turn at its line, so that the line is to be shown. */
export function opensLine(steps: readonly TraceStep[], index: number): boolean {
  const [before, { thread, location }] = [steps[index - 1] as TraceStep | undefined, steps[index]];
  const isSameLine = before?.location?.line === location?.line && before?.location?.class === location?.class;
  return location !== undefined && !(before?.thread === thread && isSameLine);
}

/** A trace with one column for each thread, and time going down. No line is wider than `width`. */
export function traceColumns(
  trace: Omit<Trace, "output">,
  { color = false, width = DEFAULT_WIDTH }: TextOptions = {},
): string[] {
  const colors = picocolors.createColors(color);
  const names = trace.threads.map(printable);
  const rows = rowsOf(trace, colors);
  const margin = Math.max(2, ...rows.map((row) => row.margin.length));
  const page = Math.max(width, NARROWEST_PAGE);
  const needs = names.map((name, thread) =>
    Math.max(cells(name), ...rows.map((row) => (row.thread === thread ? margin + 1 + cells(row.text) : 0))),
  );
  const widths = share(needs, page - BAR.length * (names.length - 1));
  const fit = ({ text, isSource, paint, margin: mark }: Row, room: number): { text: string; width: number }[] =>
    wrap(text, room - margin - 1, isSource ? SOURCE_LINES : Infinity).map((piece, index) => {
      const line = `${(index === 0 ? mark : "").padStart(margin)} ${piece}`;
      return { text: paint(line), width: cells(line) };
    });
  if (widths.some((each, thread) => each < Math.min(NARROWEST_COLUMN, needs[thread]))) {
    const places = Math.max(1, Math.floor(page / 3 / STAGGER));
    return rows.flatMap((row, index) => {
      const indent = " ".repeat((row.thread % places) * STAGGER);
      const room = page - indent.length;
      const heading = rows[index - 1]?.thread === row.thread ? [] : [colors.bold(cut(`${names[row.thread]}:`, room))];
      return [...heading, ...fit(row, room - 2).map(({ text }) => colors.cyan("| ") + text)].map(
        (line) => indent + line,
      );
    });
  }
  const line = (cellOf: (thread: number) => { text: string; width: number }): string =>
    widths
      .map((room, thread) => {
        const { text, width: used } = cellOf(thread);
        return thread === widths.length - 1
          ? text && ` ${text}`
          : `${thread > 0 ? " " : ""}${text}${" ".repeat(room - used + 1)}`;
      })
      .join(colors.cyan("|"))
      .slice(widths.length === 1 ? 1 : 0);
  const headings = names.map((name, thread) => cut(name, widths[thread]));
  return [
    line((thread) => ({ text: colors.bold(headings[thread]), width: cells(headings[thread]) })),
    colors.cyan(widths.map((room) => "-".repeat(room)).join("-+-")),
    ...rows.flatMap((row) =>
      fit(row, widths[row.thread]).map((cell) =>
        line((thread) => (thread === row.thread ? cell : { text: "", width: 0 })),
      ),
    ),
  ];
}

function rowsOf(
  trace: Omit<Trace, "output">,
  { bold, dim, red, yellow }: ReturnType<typeof picocolors.createColors>,
): Row[] {
  const onlyFile = onlyFileOf(trace);
  const files = new Map<number, string>();
  const placeRows = (thread: number, location: Location): Row[] => {
    const { file, line, snippet, member } = location;
    const source = (margin: string, text: string): Row => ({
      thread,
      margin,
      text: printable(text),
      isSource: true,
      paint: dim,
    });
    const isNewFile = file !== (onlyFile ?? files.get(thread));
    files.set(thread, file);
    if (line === undefined) return [source("", `in ${member}`)];
    const code = source(String(line), snippet?.trim().replaceAll("\t", " ") || `in ${member}`);
    return isNewFile ? [source("", `[${shortPosition({ ...location, line: undefined })}]`), code] : [code];
  };
  return trace.steps.flatMap((step, index) => {
    const { thread, kind, text, location } = step;
    const tone = kind === "failure" ? red : yellow;
    const [margin, paint]: [string, Paint] = isDecisive(step)
      ? [kind === "failure" ? "!!" : ">>", (line) => bold(tone(line))]
      : ["", kind === "gap" ? dim : String];
    const row = {
      thread,
      margin,
      text: printable(kind === "gap" ? `... ${text} ...` : `  ${text}`),
      isSource: false,
      paint,
    };
    return location && opensLine(trace.steps, index) ? [...placeRows(thread, location), row] : [row];
  });
}

/** Gives each column what it needs, or else an equal share of what the narrower ones leave. */
function share(needs: readonly number[], total: number): number[] {
  const widths = [...needs];
  let left = total;
  [...needs.keys()]
    .sort((a, b) => needs[a] - needs[b])
    .forEach(
      (column, done) => (left -= widths[column] = Math.min(needs[column], Math.floor(left / (needs.length - done)))),
    );
  return widths;
}

function cut(text: string, room: number): string {
  return cells(text) <= room ? text : head(text, room - CUT.length) + CUT;
}

/** The longest start of the text that fits, and at least one character. */
function head(text: string, room: number): string {
  let [length, used] = [0, 0];
  for (const character of text) {
    used += cells(character);
    if (used > room && length > 0) break;
    length += character.length;
  }
  return text.slice(0, length);
}

function wrap(text: string, room: number, mostLines: number): string[] {
  const hang = "    ";
  const lines: string[] = [];
  let rest = text;
  while (cells(rest) > Math.max(room, hang.length + 2)) {
    if (lines.length === mostLines - 1) return [...lines, cut(rest, room)];
    const fitting = head(rest, Math.max(room, hang.length + 2));
    const space = rest.lastIndexOf(" ", fitting.length);
    const dot = Math.max(fitting.lastIndexOf("."), fitting.lastIndexOf("(") + 1);
    const end = [space, dot].find((at) => at > hang.length) ?? Math.max(fitting.length, hang.length + 1);
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
    // A long word gives up its indentation rather than be split.
    const spare = room - cells(rest.split(/[ .(]/, 1)[0]);
    rest = hang.slice(0, spare >= 0 ? spare : undefined) + rest;
  }
  return [...lines, rest];
}
