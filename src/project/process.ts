import { spawn } from "node:child_process";
import { accessSync, constants } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { isFile } from "../classpath/folder.js";
import { causeOf } from "../classpath/problem.js";

/** A program could not be started, or did not do its job. The message is meant for the user. */
export class ToolFailure extends Error {}

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

interface RunOptions {
  readonly cwd: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly input?: string;
  readonly signal?: AbortSignal;
}

const EXTENSIONS = process.platform === "win32" ? [".exe", ".cmd", ".bat"] : [""];

export function programIn(folder: string, name: string): string | undefined {
  return EXTENSIONS.map((extension) => join(folder, name + extension)).find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return isFile(path);
    } catch {
      return false;
    }
  });
}

/** Relative entries of the PATH are passed over: they would find a program in the project. */
export function programOnPath(name: string): string | undefined {
  for (const folder of (process.env.PATH ?? "").split(delimiter).filter(isAbsolute)) {
    const program = programIn(folder, name);
    if (program !== undefined) return program;
  }
  return undefined;
}

/** Settles once the program has ended, also if `signal` ends it, so that its files can be removed. */
export function runProgram(program: string, words: readonly string[], options: RunOptions): Promise<Outcome> {
  const { cwd, env, input, signal } = options;
  signal?.throwIfAborted();
  // Windows starts a batch file only through its shell.
  const shell = /\.(cmd|bat)$/i.test(program);
  const [command, ...rest] = [program, ...words].map((word) => (shell ? `"${word}"` : word));
  return new Promise((resolve, reject) => {
    const child = spawn(command, rest, { cwd, env, shell, windowsHide: true });
    const printed = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text: string) => (printed[name] += text));
    }
    const stop = (): void => {
      child.kill();
      // A daemon that the program started may hold the pipes open.
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
    };
    signal?.addEventListener("abort", stop, { once: true });
    child.stdin.on("error", () => undefined).end(input);
    child.on("error", (error) => reject(new ToolFailure(`${program} could not be started: ${causeOf(error)}`)));
    child.on("close", (status) => {
      signal?.removeEventListener("abort", stop);
      if (signal?.aborted) reject(signal.reason as Error);
      else resolve({ status, ...printed });
    });
  });
}

/** The first few lines that `pattern` picks from what a program printed, or else its last. */
export function complaintOf({ stdout, stderr, status }: Outcome, pattern: RegExp): string {
  const lines = `${stdout}\n${stderr}`
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean);
  const first = lines.findIndex((line) => pattern.test(line));
  const chosen = first < 0 ? lines.slice(-2) : lines.slice(first, first + 3);
  return chosen.join(" ").slice(0, 500) || (status === null ? "it was killed" : `its exit status is ${status}`);
}
