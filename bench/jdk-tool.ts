import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { BenchError } from "./bench-error.js";
import type { Jdk } from "./jdks.js";

/** Runs a tool of the JDK, such as javac, and fails with what it printed unless it succeeds. */
export function runJdkTool({ home }: Jdk, name: string, args: readonly string[]): void {
  const tool = join(home, "bin", name);
  const { status, error, stdout, stderr } = spawnSync(tool, args, { encoding: "utf8" });
  if (error) throw new BenchError(`cannot run ${tool}: ${error.message}`);
  if (status !== 0) throw new BenchError(`${tool} failed:\n${(stdout + stderr).trim()}`);
}
