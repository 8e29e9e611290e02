import type { Outcome, ThreadReport } from "../vm/outcome.js";
import { printable } from "./escape.js";
import { formatProblem, type TextOptions } from "./text.js";

/** A program with more threads than this has the rest counted. */
const MAX_THREADS = 32;

/** Why a run ended other than by the program's own exit, with the threads concerned. */
export function formatOutcome(
  { message, threads }: Exclude<Outcome, { kind: "exit" }>,
  options: TextOptions = {},
): string {
  return `${[formatProblem({ severity: "error", message }, options), ...threadLines(threads)].join("\n")}\n`;
}

export function threadLines(threads: readonly ThreadReport[]): string[] {
  const lines = threads
    .slice(0, MAX_THREADS)
    .flatMap(({ name, state, stack }) => [`  "${name}" ${state}`, ...stack.map((frame) => `      at ${frame}`)]);
  if (threads.length > MAX_THREADS) lines.push(`  and ${threads.length - MAX_THREADS} more threads`);
  return lines.map(printable);
}
