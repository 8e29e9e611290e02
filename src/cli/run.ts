import type { Command } from "./command.js";
import { dispatch } from "./dispatch.js";

/** The first is the default. Loading the analyses would be a large part of a short run on the VM. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["check", async () => (await import("./check.js")).checkCommand],
  ["confirm", async () => (await import("./confirm.js")).confirmCommand],
  ["merge", async () => (await import("./merge.js")).mergeCommand],
  ["infer", async () => (await import("./infer.js")).inferCommand],
  ["run", async () => (await import("./run-program.js")).runCommand],
  ["explore", async () => (await import("./explore.js")).exploreCommand],
  ["replay", async () => (await import("./replay.js")).replayCommand],
  ["explain", async () => (await import("./explain.js")).explainCommand],
  ["lsp", async () => (await import("./lsp.js")).lspCommand],
]);

/** Runs a command line, given without the program's name. It never throws. */
export function run(words: readonly string[]): Promise<number> {
  const named = COMMANDS.get(words[0]);
  return dispatch(words, () => Promise.all((named ? [named] : [...COMMANDS.values()]).map((load) => load())));
}
