import type { Exploration, LocatedFailure, Replay, RunReport } from "../../explore/exploration.js";
import { printable } from "../escape.js";
import { conclusion, FAILURE_IDS, failureMessage, traceTitle, type WitnessNote } from "./wording.js";
import { threadLines } from "../outcome.js";
import { findingLines, inOneLine, paletteFor, type TextOptions } from "../text.js";
import { onlyFileOf, traceColumns } from "../trace-columns.js";
import { count } from "../wording.js";

export type ExplorationTextOptions = TextOptions & WitnessNote;

/** How many of the last lines that the program printed are shown, and how many frames of each stack. */
const OUTPUT_LINES = 20;
const FRAMES = 10;
const OF_JDK = /^(?:java|jdk|sun)\./;

/** What `explore` or `replay` found, for a person to read. Problems and a fault are left to their own formatters. */
export function formatExplorationText(result: Exploration | Replay, options: ExplorationTextOptions = {}): string {
  const { failure, findings } = result;
  const [first, ...others] = [
    ...(failure ? [failureLines(failure, options)] : []),
    ...findings.map((finding) => findingLines(finding, options)),
  ];
  const closing = conclusion(result, options).map((line) => paletteFor(options).strong(printable(line)));
  const blocks = first === undefined ? [closing] : [first, ...traceBlocks(result, options), ...others, closing];
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function failureLines(failure: LocatedFailure, options: TextOptions): string[] {
  const { kind, location, threads } = failure;
  const { error, frame, strong } = paletteFor(options);
  const shortened = threads.map((thread) => {
    // How the JDK goes about waiting says nothing; what was called does.
    const own = thread.stack.findIndex((entry) => !OF_JDK.test(entry));
    const stack = thread.stack.slice(kind === "exception" ? 0 : Math.max(0, own - 1));
    const kept = Math.max(FRAMES, kind === "exception" ? own + 2 : 0);
    return {
      ...thread,
      stack: stack.length > kept + 1 ? [...stack.slice(0, kept), `... ${stack.length - kept} more`] : stack,
    };
  });
  return [
    `${error(`error[${FAILURE_IDS[kind]}]`)}: ${strong(printable(failureMessage(failure)))}`,
    ...(location ? [`  ${frame("-->")} ${printable(inOneLine({ location, message: "" }))}`] : []),
    ...threadLines(shortened),
  ];
}

function traceBlocks(result: RunReport, options: TextOptions): string[][] {
  const { trace } = result;
  if (trace === undefined) return [];
  const { frame, strong } = paletteFor(options);
  const file = onlyFileOf(trace);
  const title = strong(printable(`${traceTitle(result)}${file ? `, in ${file}` : ""}:`));
  const printed = trace.output === "" ? [] : trace.output.replace(/\r?\n$/, "").split(/\r?\n/);
  const left = printed.length - OUTPUT_LINES;
  const output = [
    strong(`The program printed${left > 0 ? `, after ${count(left, "more line")}` : ""}:`),
    ...printed
      .slice(-OUTPUT_LINES)
      .map((line) => `  ${frame("|")} ${printable(line.replaceAll("\t", "    "))}`.trimEnd()),
  ];
  return [
    ...(trace.steps.length > 0 ? [[title], traceColumns(trace, options)] : []),
    ...(printed.length > 0 ? [output] : []),
  ];
}
