import { spawn } from "node:child_process";
import { once } from "node:events";
import { BenchError } from "../bench-error.js";

/** After this long, any tool's process is stopped. */
export const LIMIT_SECONDS = 30;

/** One tool's search for the bug of one program. */
export interface Search {
  readonly outcome: "found" | "race only" | "missed" | "out of time" | "crashed";
  /** Wall-clock time from the start of the process to its end. */
  readonly seconds: number;
  /** The tool's own words for the failure or the crash. */
  readonly detail?: string;
}

/** A tool that searches the schedules of a main class. Its one-time set-up is done when it is constructed. */
export interface Searcher {
  readonly name: string;
  /** Its version and settings. */
  readonly description: string;
  search(main: string): Promise<Search>;
}

export interface LimitedRun {
  readonly seconds: number;
  /** Null if a signal ended the process. */
  readonly status: number | null;
  readonly isOutOfTime: boolean;
  readonly output: string;
  readonly errors: string;
}

/** Runs a command until it ends, the limit passes, or its standard error matches `stopAt`. */
export async function runLimited([command, ...args]: readonly string[], stopAt?: RegExp): Promise<LimitedRun> {
  const start = performance.now();
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  let errors = "";
  let isOutOfTime = false;
  child.stdout.setEncoding("utf8").on("data", (text: string) => (output += text));
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    errors += text;
    if (stopAt?.test(errors)) child.kill("SIGKILL");
  });
  const timer = setTimeout(() => (isOutOfTime = child.kill("SIGKILL")), LIMIT_SECONDS * 1000);
  await once(child, "close")
    .catch((error: Error) => Promise.reject(new BenchError(`cannot run ${command}: ${error.message}`)))
    .finally(() => clearTimeout(timer));
  return { seconds: (performance.now() - start) / 1000, status: child.exitCode, isOutOfTime, output, errors };
}

/** What became of a run that reported no failure of the program. */
export function fruitless({ seconds, status, isOutOfTime, output, errors }: LimitedRun): Search {
  if (isOutOfTime) return { outcome: "out of time", seconds };
  if (status === 0) return { outcome: "missed", seconds };
  return { outcome: "crashed", seconds, detail: (output + errors).slice(-2000).trim() };
}
