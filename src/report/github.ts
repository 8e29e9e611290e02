import type { ConfirmedFinding, ConfirmResult } from "../confirm/batch/results.js";
import { briefVerdict } from "./confirmation-wording.js";
import { printable } from "./escape.js";
import { formatSummary, inOneLine } from "./text.js";
import { count } from "./wording.js";

/** How many places are listed after the other side. */
const FURTHER_PLACES = 5;

/** Workflow commands, which GitHub Actions turns into annotations; then a summary line. */
export function formatGithub(result: ConfirmResult): string {
  return `${[...workflowCommands(result), formatSummary(result)].join("\n")}\n`;
}

export function workflowCommands(result: ConfirmResult): string[] {
  const problems = result.problems.map(({ severity, file, message }) => {
    const line = /^(?<file>.*\.java):(?<line>\d+)$/s.exec(file)?.groups;
    return command(severity, { ...line, title: "Interlint" }, [file ? `${file}: ${message}` : message]);
  });
  // GitHub shows only the first ten of each level, so that a check is incomplete must come first.
  return [...problems, ...result.findings.map(annotation)];
}

function annotation(finding: ConfirmedFinding): string {
  const { rule, level, message, location, label, related, evidence, fix, confirmation } = finding;
  const { file, line, column, endColumn } = location;
  const listed = related.slice(0, 1 + FURTHER_PLACES);
  const left = related.length - listed.length;
  // GitHub's last column is inclusive, and it takes columns only with both lines.
  const range = line && column && endColumn ? { endLine: line, col: column, endColumn: endColumn - 1 } : {};
  return command(level, { file, line, ...range, title: `Interlint: ${rule}` }, [
    message,
    ...briefVerdict(confirmation),
    // The job's log shows the message alone.
    `At ${inOneLine({ location, message: label })}`,
    ...listed.map((note) => `See ${inOneLine(note)}`),
    ...(left > 0 ? [`And ${count(left, "more place")}.`] : []),
    ...(evidence ? [`Shared: ${evidence}`] : []),
    `Fix: ${fix}`,
  ]);
}

function command(name: string, properties: Record<string, string | number | undefined>, lines: string[]): string {
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${printable(String(value)).replace(/[%:,]/g, encodeURIComponent)}`,
  );
  return `::${name} ${pairs.join(",")}::${lines.map((line) => printable(line).replaceAll("%", "%25")).join("%0A")}`;
}
