import picocolors from "picocolors";
import { unqualified } from "../../classfile/class-names.js";
import { javaTypeOf, parseMethodType } from "../../classfile/descriptor.js";
import type { Note } from "../../lint/finding.js";
import type { Contradiction, InferredField, InferredMethod, InferResult, Protection } from "../../lint/inferred.js";
import { indexBy } from "../../program/group-by.js";
import { printable } from "../escape.js";
import { excerpt } from "../excerpt.js";
import type { TextOptions } from "../text.js";
import { count, position } from "../wording.js";

export interface InferenceTextOptions extends TextOptions {
  /** Also lists the classes that rely on no lock and no volatile field. */
  readonly all?: boolean;
}

const SYNCHRONISED: readonly Protection[] = ["guarded", "write-protected", "volatile"];
const PROTECTIONS: readonly Protection[] = [...SYNCHRONISED, "read-shared", "thread-local", "unguarded"];

/** The locking discipline by class, then the contradictions, then a summary. Problems are left to `formatProblem`. */
export function formatInferenceText(result: InferResult, options: InferenceTextOptions = {}): string {
  const { bold } = picocolors.createColors(options.color ?? false);
  const fields = indexBy(result.fields, (field) => field.class);
  const methods = indexBy(result.methods, (method) => method.class);
  const classes = [...new Set([...fields.keys(), ...methods.keys()])].sort();
  const shown = classes.filter(
    (name) =>
      options.all ||
      methods.get(name)?.some(requiresLock) ||
      fields.get(name)?.some(({ protection }) => SYNCHRONISED.includes(protection)),
  );
  const blocks = shown.map((name) =>
    [bold(printable(name)), ...fieldLines(fields.get(name) ?? []), ...methodLines(methods.get(name) ?? [])].join("\n"),
  );
  const hidden = classes.length - shown.length;
  const rest = hidden > 0 ? ` --all lists the other ${count(hidden, "class", "classes")}.` : "";
  const summary = bold(formatInferenceSummary(result) + rest);
  return `${blocks.map((block) => `${block}\n\n`).join("")}${formatContradictions(result, options)}${summary}\n`;
}

/** One line, without its line break. */
export function formatInferenceSummary({ fields, methods, contradictions, problems, classes }: InferResult): string {
  const kinds = PROTECTIONS.flatMap((kind) => {
    const amount = fields.filter(({ protection }) => protection === kind).length;
    return amount > 0 ? count(amount, kind, kind) : [];
  });
  const requiring = methods.filter(requiresLock).length;
  const failures = problems.filter(({ severity }) => severity === "error").length;
  return [
    `${count(fields.length, "field")} in ${count(classes, "class", "classes")}${kinds.length > 0 ? ": " : ""}${kinds.join(", ")}.`,
    requiring > 0 && `${count(requiring, "method requires", "methods require")} a lock.`,
    contradictions.length > 0 && `${count(contradictions.length, "contradiction")}.`,
    failures > 0 && `The inference is incomplete: ${count(failures, "problem")} with the input.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Each with its source lines, and an empty line after it. */
export function formatContradictions({ contradictions }: InferResult, { color = false }: TextOptions = {}): string {
  const { bold, red, cyan } = picocolors.createColors(color);
  const noteLines = ({ location, message }: Note, margin: string): string[] => {
    const { line, column, endColumn, snippet, member } = location;
    const head = `${margin}${cyan("-->")} ${printable(`${position(location)} in ${member || location.class}`)}`;
    if (line === undefined || !snippet?.trim()) return [message ? `${head}: ${printable(message)}` : head];
    const { text, offset, width } = excerpt(snippet, column, endColumn);
    return [
      head,
      `${cyan(`${String(line).padStart(margin.length)} |`)} ${text}`,
      `${cyan(`${margin} |`)} ${" ".repeat(offset)}${red(`${"^".repeat(width)} ${printable(message)}`.trimEnd())}`,
    ];
  };
  const block = ({ message, notes }: Contradiction): string => {
    const margin = " ".repeat(String(Math.max(0, ...notes.map(({ location }) => location.line ?? 0))).length);
    const title = `${bold(red("contradiction"))}: ${bold(printable(message))}`;
    return `${[title, ...notes.flatMap((note) => noteLines(note, margin))].join("\n")}\n\n`;
  };
  return contradictions.map(block).join("");
}

function requiresLock({ requires }: InferredMethod): boolean {
  return requires.length > 0;
}

function fieldLines(fields: readonly InferredField[]): string[] {
  const rows = fields.map((field) => [field.name, field.protection, field.guard ?? "", field.evidence]);
  return aligned(rows).flatMap((line, index) => [
    line,
    ...(fields[index].ghost ?? []).map(({ lock, of }) => printable(`      ${of}: guarded by ${lock}`)),
  ]);
}

function methodLines(methods: readonly InferredMethod[]): string[] {
  const told = methods.filter((method) => method.atomicity !== undefined || requiresLock(method));
  return aligned(
    told.map((method) => [
      signature(method),
      method.atomicity ?? "",
      method.conditionalAtomicity ?? "",
      requiresLock(method) ? requirement(method) : "",
    ]),
  );
}

function requirement({ requires, declared }: InferredMethod): string {
  return `requires ${requires.join(", ")}${declared ? " (declared)" : ""}`;
}

function signature({ class: owner, name, descriptor }: InferredMethod): string {
  const parameters = parseMethodType(descriptor).parameters.map((type) => javaTypeOf(type, unqualified));
  const shown = name === "<init>" ? `new ${owner.replace(/^.*[.$](?=\D)/, "")}` : name;
  return `${shown}(${parameters.join(", ")})`;
}

/** A column that is empty throughout takes no room. */
function aligned(rows: readonly (readonly string[])[]): string[] {
  const width = (cell: string): number => (cell === "" ? 0 : excerpt(cell, undefined, undefined).width);
  const cells = rows.map((row) => row.map(printable));
  const widths = cells.at(0)?.map((_, at) => cells.reduce((most, row) => Math.max(most, width(row[at])), 0)) ?? [];
  const padded = (cell: string, at: number): string =>
    widths[at] === 0 ? "" : `  ${cell}${" ".repeat(widths[at] - width(cell))}`;
  return cells.map((row) => row.map(padded).join("").trimEnd());
}
