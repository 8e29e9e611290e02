import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import {
  confirmFindings,
  type ConfirmFindingsOptions,
  type ConfirmResult,
  type ConfirmSettings,
  ensureConfirmable,
  type GatedResult,
  OWN_FOLDER,
  type Progress,
  type Shard,
  UsageError,
} from "../index.js";
import type { Arguments } from "./options/arguments.js";
import { checkCommand, runCheck } from "./check.js";
import type { Command, ExitStatus } from "./command.js";
import { readConfig } from "./options/config.js";
import { FAIL_ON_OPTION, readFailOn } from "./options/fail-on.js";

const OWN_MEANINGS: Readonly<Record<string, string>> = {
  "--jdk <folder>": "The JDK whose class library runs, and whose javac is used (default: JAVA_HOME, then the PATH)",
  "--jobs <count>": "How many findings are tried at once (default: the number of cores)",
};

export const confirmCommand: Command = {
  usage: "confirm [...paths]",
  description: "Check, and then try to prove each finding with a schedule that fails",
  options: [
    FAIL_ON_OPTION,
    ["--finding <which>", "Only this finding, by file:line or by the start of its fingerprint; repeat it for more"],
    ["--driver <program>", "Also search this class with a main method, or this test as Class#method; likewise"],
    ["--budget <steps>", "The work for one finding; the default takes a few seconds"],
    ["--total-budget <steps>", "Try no further findings after this much work (default: no limit)"],
    ["--seed <number>", "For the schedules that are picked at random (default: 0)"],
    ["--timeout <seconds>", "End an attempt as a runaway after this long (default: 300, and more for a larger budget)"],
    ["--shard <i/n>", "Take the i-th of n parts of the findings; merge joins their SARIF"],
    ["--proofs <folder>", `Where the witnesses and the Java tests go (default: ${OWN_FOLDER}, which git ignores)`],
    ["--no-proofs", "Write neither"],
    ...checkCommand.options.map(([flags, help]) => [flags, OWN_MEANINGS[flags] ?? help] as const),
  ],
  run,
};

async function run(args: Arguments): Promise<ExitStatus> {
  const config = readConfig(args);
  const [settings, failOn] = [readSettings(args), readFailOn(args)];
  await ensureConfirmable({ ...settings, jdk: args.value("jdk") ?? config.jdk });
  return runCheck(args, config, failOn, (result, inputs) => untilInterrupted(result, { ...inputs, ...settings }));
}

function readSettings(args: Arguments): ConfirmSettings {
  const shard = args.value("shard");
  const named = args.flag("proofs") === false ? undefined : args.value("proofs");
  if (named !== undefined) checkWritable(named);
  return {
    findings: args.all("finding"),
    drivers: args.all("driver"),
    budget: args.count("budget"),
    totalBudget: args.count("totalBudget"),
    seed: args.count("seed", 0),
    timeout: args.count("timeout"),
    shard: shard === undefined ? undefined : readShard(shard),
    proofs: args.flag("proofs") === false ? undefined : (named ?? OWN_FOLDER),
  };
}

function readShard(value: string): Shard {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(value) ?? [];
  if (index === undefined) throw new UsageError(`--shard takes two numbers, as in 2/4, not "${value}"`);
  return { index: Number(index), count: Number(count) };
}

/** The folder itself is made only once there is a proof. */
function checkWritable(folder: string): void {
  if (folder === "-") throw new UsageError('--proofs takes a folder, and not "-"');
  let nearest = folder;
  while (!existsSync(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  try {
    if (statSync(nearest).isDirectory()) return accessSync(nearest, constants.W_OK);
  } catch {
    throw new UsageError(`cannot write into ${folder}: permission denied`);
  }
  throw new UsageError(`cannot write into ${folder}: ${nearest} is not a folder`);
}

/** The first Ctrl-C ends the attempts, and a second the process. */
async function untilInterrupted(result: GatedResult, options: ConfirmFindingsOptions): Promise<ConfirmResult> {
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  // An attempt reports nothing while it runs, so a timer keeps the count on show.
  let latest: Progress | undefined;
  const timer = setInterval(() => latest && options.onProgress?.(latest), 250);
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    const onProgress = (progress: Progress): void => void (latest = progress);
    return await confirmFindings(result, { ...options, onProgress, signal: interruption.signal });
  } finally {
    clearInterval(timer);
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}
