import { resolve } from "node:path";
import {
  DETECTORS,
  type Exploration,
  explore,
  type ExploreOptions,
  formatObservedGuards,
  formatWitness,
  holdsOtherThanWitness,
  STRATEGIES,
  UsageError,
  type Witness,
} from "../runtime.js";
import type { Arguments } from "./options/arguments.js";
import { type Command, EXIT, type ExitStatus } from "./command.js";
import { MACHINE_OPTIONS, readMachineOptions } from "./options/machine.js";
import { openOutput, type Output } from "./output/output.js";
import { ProgressLine } from "./output/progress.js";
import { RUN_REPORT_OPTIONS, RunReporter } from "./run-reporter.js";
import { oneOf } from "./options/suggest.js";
import { printProblem } from "./output/terminal.js";

export const exploreCommand: Command = {
  usage: "explore [main] [...args]",
  description: "Search the schedules of a Java program, or of a JUnit test given as Class#method",
  options: [
    ...MACHINE_OPTIONS,
    ["--strategy <name>", `One of ${STRATEGIES.join(", ")}`],
    ["--seed <number>", "For the schedules that are picked at random (default: 0)"],
    ["--max-preemptions <count>", "Try the schedules with up to this many preemptions, and no others"],
    ["--budget <steps>", "Stop after this much work; the default takes a few seconds"],
    ["--detect <names>", `Any of ${DETECTORS.join(", ")}; or all, or none (default: happens-before)`],
    ["--memory <model>", "sequential, or weak to let plain reads give stale values (default: sequential)"],
    ["--no-spurious", "Never let wait or park return for no reason"],
    ["--patience <ms>", "A timeout this long ends only when no thread can run (default: 1000)"],
    ["--focus", "Analyse the program first, to try flagged lines first and skip what is proved"],
    ["--save-guards <file>", "Save which locks guarded each shared field, for infer --observed"],
    ["--jobs <count>", "How many threads search (default: the number of cores)"],
    ["--witness <file>", "Where the schedule that fails is saved (default: <main>.witness.json)"],
    ...RUN_REPORT_OPTIONS,
  ],
  run,
};

const NOT_A_WITNESS = "it exists, and is no witness";

async function run(args: Arguments): Promise<ExitStatus> {
  const options = readExploreOptions(args);
  const named = args.value("witness");
  const file = named ?? `${options.main.replace(/\(\)$/, "").replace(/[^\p{L}\p{N}_$.]/gu, ".")}.witness.json`;
  if (named === "-" || named === "/dev/stdout")
    throw new UsageError("--witness takes a file, since its paths start there");
  if (named !== undefined && holdsOtherThanWitness(named))
    throw new UsageError(`cannot write ${named}: ${NOT_A_WITNESS}`);
  const reporter = new RunReporter(args, options.classpath ?? []);
  if (reporter.targets.some(({ path }) => path !== undefined && resolve(path) === resolve(file)))
    throw new UsageError(`the report and the witness would both go to ${file}`);
  const guardsOutput = openGuards(args.value("saveGuards"), [file, ...reporter.targets.map(({ path }) => path)]);
  const focus = args.flag("focus") ? await (await import("../index.js")).focusFor(options) : undefined;
  const result = await exploreUntilInterrupted({ ...options, focus, observesGuards: guardsOutput !== undefined });
  if (result.guards) await guardsOutput?.write(formatObservedGuards(result.guards));
  const obstacle = result.witness && (await save(result.witness, file));
  await reporter.write(result, result.witness && !obstacle ? file : undefined);
  if (obstacle) printProblem({ severity: named ? "error" : "warning", message: obstacle }, args.flag("color"));
  if (result.fault || (obstacle && named) || result.problems.some(({ severity }) => severity === "error"))
    return EXIT.incomplete;
  if (result.failure || result.findings.length > 0) return EXIT.findings;
  return result.coverage.stoppedBy === "interrupt" ? EXIT.incomplete : EXIT.clean;
}

function openGuards(file: string | undefined, others: readonly (string | undefined)[]): Output | undefined {
  if (file === undefined) return undefined;
  if (others.some((other) => other !== undefined && resolve(other) === resolve(file)))
    throw new UsageError(`the guards need a file of their own, and ${file} is taken by the report or the witness`);
  const output = openOutput(file);
  if (output.stream) throw new UsageError("--save-guards takes a file");
  return output;
}

function readExploreOptions(args: Arguments): ExploreOptions {
  const [main, ...rest] = args.operands;
  if (!main) throw new UsageError("explore needs the name of a class with a main method, or a test as Class#method");
  const [strategy, memory] = [args.value("strategy"), args.value("memory")];
  const detect = args
    .all("detect")
    .flatMap((names) => names.split(","))
    .map((name) => oneOf("detector", name.trim(), [...DETECTORS, "all", "none"]));
  return {
    ...readMachineOptions(args),
    main,
    args: rest,
    strategy: strategy === undefined ? undefined : oneOf("strategy", strategy, STRATEGIES),
    seed: args.count("seed", 0),
    maxPreemptions: args.count("maxPreemptions", 0),
    budget: args.count("budget"),
    detectors:
      detect.length > 0 ? DETECTORS.filter((name) => detect.includes(name) || detect.includes("all")) : undefined,
    memory: memory === undefined ? undefined : oneOf("memory model", memory, ["sequential", "weak"]),
    wakesSpuriously: args.flag("spurious"),
    patienceMillis: args.count("patience", 0),
    jobs: args.count("jobs"),
    sourcepath: args.paths("sourcepath"),
  };
}

/** Until the search begins there is nothing to report, and nothing would heed a handler, so Ctrl-C just ends the process. */
async function exploreUntilInterrupted(options: ExploreOptions): Promise<Exploration> {
  const progress = new ProgressLine();
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  const onProgress: ExploreOptions["onProgress"] = ({ schedules, steps }, budget) => {
    if (steps === 0) process.once("SIGINT", interrupt);
    const spent = Math.min(100, Math.floor((100 * steps) / budget));
    progress.update({ phase: `Searching: ${schedules} schedules, ${spent}% of the budget`, done: 0, total: 0 });
  };
  try {
    return await explore({ ...options, signal: interruption.signal, onProgress });
  } finally {
    process.off("SIGINT", interrupt);
    progress.clear();
  }
}

/** Gives the reason if the witness cannot be written. */
async function save(witness: Witness, file: string): Promise<string | undefined> {
  if (holdsOtherThanWitness(file)) return `cannot write ${file}: ${NOT_A_WITNESS}; name another with --witness`;
  try {
    await openOutput(file).write(formatWitness(witness, file));
    return undefined;
  } catch (error) {
    if (error instanceof UsageError) return error.message;
    throw error;
  }
}
