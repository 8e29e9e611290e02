import picocolors from "picocolors";
import type { Problem } from "../classpath/problem.js";
import { type ConfirmedFinding, type ConfirmResult, isProof, type Verdict } from "../confirm/batch/results.js";
import type { BaselineUpdate } from "../gate/gate.js";
import type { Finding, Flow, Level, Location, Note } from "../lint/finding.js";
import { comparison, proofFiles, scheduleTitle, STATUS_LABELS, tally } from "./confirmation-wording.js";
import { printable } from "./escape.js";
import { excerpt } from "./excerpt.js";
import { DEFAULT_WIDTH, traceColumns } from "./trace-columns.js";
import { count, position } from "./wording.js";

export interface TextOptions {
  /** Whether to write ANSI colours. Off unless given. */
  readonly color?: boolean;
  /** Of a schedule's columns, in character cells. The default is 120. */
  readonly width?: number;
}

type Paint = (text: string) => string;
type Palette = Readonly<Record<Level | "frame" | "strong", Paint>>;

/** How many places are listed after the two sides. JSON and SARIF have them all. */
const FURTHER_PLACES = 5;

/** The findings for a person to read, then a summary line. Problems are left to `formatProblem`. */
export function formatText(result: ConfirmResult, options: TextOptions = {}): string {
  const palette = paletteFor(options);
  // A finding in the baseline is tried only where it is asked for by name.
  const asked = (result.baseline?.unchanged ?? []).filter(
    ({ confirmation }) =>
      confirmation && !(confirmation.status === "not-run" && confirmation.obstacle === "in-baseline"),
  );
  const blocks = [...result.findings, ...asked].map((finding) => findingLines(finding, options).join("\n"));
  return `${[...blocks, palette.strong(formatSummary(result))].join("\n\n")}\n`;
}

/** One line, without its line break. */
export function formatSummary(result: ConfirmResult): string {
  const { findings, problems, classes, baseline, elsewhere, suppressed, shard } = result;
  const checked = count(classes, "class", "classes");
  const noun = baseline ? "new finding" : "finding";
  const levels = (["error", "warning"] as const).flatMap((level) => {
    const amount = findings.filter((finding) => finding.level === level).length;
    return amount > 0 ? [count(amount, level)] : [];
  });
  const outcome =
    levels.length > 0
      ? `${count(findings.length, noun)} (${levels.join(", ")}) in ${checked}.`
      : classes > 0
        ? `No ${noun}s in ${checked}.`
        : "No classes were checked.";
  const [known, fixed] = [baseline?.unchanged.length ?? 0, baseline?.fixed.length ?? 0];
  const isInterrupted = findings.some(
    ({ confirmation }) => confirmation?.status === "not-run" && confirmation.obstacle === "interrupted",
  );
  const failures = problems.filter(({ severity }) => severity === "error").length - Number(isInterrupted);
  return [
    shard && `Shard ${shard.index}/${shard.count}:`,
    outcome,
    tally(findings.map(({ confirmation }) => confirmation?.status)),
    isInterrupted && "The run was interrupted.",
    known > 0 && `${count(known, "finding is", "findings are")} in the baseline.`,
    fixed > 0 &&
      `${count(fixed, "baseline entry is", "baseline entries are")} fixed; --update-baseline removes ${fixed > 1 ? "them" : "it"}.`,
    elsewhere && `${count(elsewhere, "finding")} in unchanged files ${elsewhere > 1 ? "are" : "is"} left out.`,
    suppressed && `${count(suppressed, "finding is", "findings are")} suppressed.`,
    failures > 0 && `The check is incomplete: ${count(failures, "problem")} with the input.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** One line, without its line break. */
export function formatBaselineUpdate({ baseline, added, removed, kept }: BaselineUpdate, file: string): string {
  const changes = [`${added} accepted`, `${removed} fixed`, ...(kept > 0 ? [`${kept} outside this run kept`] : [])];
  return `Wrote ${count(baseline.findings.length, "entry", "entries")} to ${printable(file)} (${changes.join(", ")}).`;
}

/** One line, without its line break. A problem that concerns no one file leaves `file` out. */
export function formatProblem(problem: Omit<Problem, "file"> & { file?: string }, options: TextOptions = {}): string {
  const { severity, file, message } = problem;
  return `${paletteFor(options)[severity](severity)}: ${printable(file ? `${file}: ${message}` : message)}`;
}

/** One finding, as `formatText` shows it. */
export function findingLines(finding: Finding, options: TextOptions): string[] {
  return new FindingText(finding, options).lines();
}

export function paletteFor({ color = false }: TextOptions): Palette {
  const { bold, red, yellow, cyan } = picocolors.createColors(color);
  return { error: (text) => bold(red(text)), warning: (text) => bold(yellow(text)), frame: cyan, strong: bold };
}

class FindingText {
  /** As wide as the longest line number that is shown. */
  private readonly margin: string;
  private readonly palette: Palette;

  constructor(
    private readonly finding: ConfirmedFinding,
    private readonly options: TextOptions,
  ) {
    this.palette = paletteFor(options);
    const lines = [finding, ...finding.related.slice(0, 1)].map(({ location }) => location.line ?? 0);
    this.margin = " ".repeat(String(Math.max(...lines)).length);
  }

  lines(): string[] {
    const { level, rule, message, location, label, related, flows, evidence, fix, confirmation } = this.finding;
    // A schedule shows how the threads get there, and leaves no doubt that they do.
    const isShown = isProof(confirmation);
    const { frame, strong } = this.palette;
    const paint = this.palette[level];
    return [
      `${paint(`${level}[${rule}]`)}: ${strong(printable(message))}`,
      ...this.side({ location, message: label }, "-->", "^", paint),
      ...related.slice(0, 1).flatMap((other) => this.side(other, ":::", "-", frame)),
      ...this.furtherPlaces(related.slice(1)),
      ...(isShown ? [] : flows).flatMap((flow) => this.callChain(flow)),
      ...(evidence && !isShown ? [this.remark("shared", evidence)] : []),
      this.remark("fix", fix),
      ...(confirmation ? this.verdict(confirmation) : []),
    ];
  }

  private verdict(verdict: Verdict): string[] {
    const headline = this.remark(STATUS_LABELS[verdict.status], verdict.reason);
    if (!isProof(verdict)) return [headline];
    const { color, width = DEFAULT_WIDTH } = this.options;
    const indent = `${this.margin}   `;
    const columns = traceColumns(verdict.trace, { color, width: width - indent.length });
    const remarks = (terms: [string, string][]): string[] => terms.map(([term, text]) => this.remark(term, text));
    return [
      headline,
      ...remarks(comparison(verdict)),
      this.remark("schedule", scheduleTitle(verdict)),
      ...columns.map((line) => indent + line),
      ...remarks(proofFiles(verdict)),
    ];
  }

  private side(note: Note, arrow: string, underline: string, paint: Paint): string[] {
    const { frame } = this.palette;
    const { line, column, endColumn, snippet } = note.location;
    const head = `${this.margin}${frame(arrow)} `;
    if (line === undefined || !snippet?.trim()) return [head + printable(inOneLine(note))];
    const { text, offset, width } = excerpt(snippet, column, endColumn);
    const bar = frame(`${this.margin} |`);
    return [
      head + printable(place(note.location)),
      bar,
      `${frame(`${String(line).padStart(this.margin.length)} |`)} ${text}`,
      `${bar} ${" ".repeat(offset)}${paint(`${underline.repeat(width)} ${printable(note.message)}`.trimEnd())}`,
      bar,
    ];
  }

  private furtherPlaces(notes: readonly Note[]): string[] {
    const listed = notes.slice(0, FURTHER_PLACES).map((note) => this.remark("also", inOneLine(note)));
    const left = notes.length - listed.length;
    return left > 0
      ? [...listed, this.remark("also", `${count(left, "more place")}; --format json lists all`)]
      : listed;
  }

  private callChain({ title, steps }: Flow): string[] {
    if (steps.length < 2) return [];
    const numbered = steps.map((step, index) => `${this.margin}     ${index + 1}. ${printable(inOneLine(step))}`);
    return [this.remark("calls", title), ...numbered];
  }

  private remark(kind: string, text: string): string {
    return `${this.margin} ${this.palette.frame("=")} ${this.palette.strong(kind)}: ${printable(text)}`;
  }
}

function place(location: Location): string {
  return `${position(location)} in ${location.member || location.class}`;
}

export function inOneLine({ location, message }: Note): string {
  return message ? `${place(location)}: ${message}` : place(location);
}
