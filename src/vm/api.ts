import type { Outcome } from "./outcome.js";
import type { RunOptions } from "./run.js";

export { type Outcome, type ThreadReport, VmError } from "./outcome.js";
export type { MachineOptions, RunOptions } from "./run.js";
export type { Console as ProgramConsole, Limits } from "./vm.js";

/**
 * Runs a Java program on Interlint's VM, under one fair schedule, with assertions on. It blocks until the program ends.
 * @throws VmError if the program cannot be started.
 */
export async function run(options: RunOptions): Promise<Outcome> {
  return (await import("./run.js")).run(options);
}
