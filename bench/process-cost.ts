import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { BenchError } from "./bench-error.js";

export interface Cost {
  /** Wall-clock time from the start of the process to its end. */
  readonly seconds: number;
  /** The peak resident set. */
  readonly mebibytes: number;
}

const HAS_PROC = existsSync("/proc/self/status");
/** Each sample without /proc starts a process, which would take time from the one measured if done often. */
const SAMPLE_MILLISECONDS = HAS_PROC ? 10 : 100;

/** Runs a command to its end. Fails unless it exits with one of the `successes`, so that a crash is never timed. */
export async function costOf(
  title: string,
  [command, ...args]: readonly string[],
  successes: readonly number[],
): Promise<Cost & { readonly output: string }> {
  const start = performance.now();
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"] });
  const output: Buffer[] = [];
  const errors: Buffer[] = [];
  child.stdout.on("data", (chunk: Buffer) => output.push(chunk));
  child.stderr.on("data", (chunk: Buffer) => errors.push(chunk));
  let end: number | undefined;
  const closed = once(child, "close")
    .catch((error: Error) => Promise.reject(new BenchError(`${title}: cannot run ${command}: ${error.message}`)))
    .finally(() => (end = performance.now()));
  const [peak] = await Promise.all([peakKibibytes(child.pid, () => end === undefined), closed]);
  if (child.exitCode === null || !successes.includes(child.exitCode)) {
    const how = child.signalCode ?? `exit status ${child.exitCode}`;
    throw new BenchError(`${title} failed with ${how}\n${Buffer.concat(errors).toString().slice(-2000)}`.trim());
  }
  if (peak === 0) throw new BenchError(`${title}: its memory could not be read from /proc or ps`);
  return { seconds: ((end ?? NaN) - start) / 1000, mebibytes: peak / 1024, output: Buffer.concat(output).toString() };
}

async function peakKibibytes(pid: number | undefined, isRunning: () => boolean): Promise<number> {
  let peak = 0;
  while (pid !== undefined && isRunning()) {
    peak = Math.max(peak, await sampleKibibytes(pid));
    await sleep(SAMPLE_MILLISECONDS);
  }
  return peak;
}

/** Linux keeps the high-water mark itself, so only growth after the last sample is missed. `ps` gives the present size. */
async function sampleKibibytes(pid: number): Promise<number> {
  try {
    if (HAS_PROC) return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "latin1"))?.[1] ?? 0);
    return Number((await promisify(execFile)("ps", ["-o", "rss=", "-p", String(pid)])).stdout);
  } catch {
    // The process has just ended.
    return 0;
  }
}
