import {
  type AnnotationPlan,
  checkAnnotationName,
  formatChanges,
  formatContradictions,
  formatDiff,
  formatInferenceJson,
  formatInferenceSummary,
  formatInferenceText,
  infer,
  planAnnotations,
  readObservedGuards,
  UsageError,
  writeAnnotations,
} from "../index.js";
import type { Arguments } from "./options/arguments.js";
import { type Command, EXIT, type ExitStatus } from "./command.js";
import { CONFIG_OPTIONS, readConfig } from "./options/config.js";
import { INPUT_OPTIONS, namedInputs, readInputOptions, withInputs } from "./options/input.js";
import { type Output, openOutput } from "./output/output.js";
import { oneOf } from "./options/suggest.js";
import { printNotice, printProblem, wantsColor } from "./output/terminal.js";

export const inferCommand: Command = {
  usage: "infer [...paths]",
  description: "Print which lock guards each field, or write that into the sources as @GuardedBy",
  options: [
    ["--format <format>", "One of text, json (default: text)"],
    ["-o, --output <file>", "Write the report or the diff to a file"],
    ["--all", "Also list the classes that rely on no lock and no volatile field"],
    ["--ignore-annotations", "Infer as if no @GuardedBy or @Holding were declared"],
    ["--observed <file>", "Count the guards that explore --save-guards saw as further evidence"],
    ["--diff", "Print a patch that adds @GuardedBy to the sources"],
    ["--write", "Add @GuardedBy to the sources"],
    ["--annotation <name>", "The qualified name of the GuardedBy to add (default: the project's own)"],
    ...CONFIG_OPTIONS,
    ...INPUT_OPTIONS,
  ],
  run,
};

interface Request {
  readonly isJson: boolean;
  readonly diff: boolean;
  readonly write: boolean;
  readonly annotation: string | undefined;
}

async function run(args: Arguments): Promise<ExitStatus> {
  const { isJson, diff, write, annotation } = readRequest(args);
  const config = readConfig(args);
  const request = readInputOptions(args, config);
  const observedFile = args.value("observed");
  const observed = observedFile === undefined ? undefined : readObservedGuards(observedFile);
  const output = openOutput(args.value("output"), namedInputs(request));
  const colorFlag = args.flag("color");

  const result = await withInputs(request, async (inputs, { problems }) => {
    if (inputs.paths.length === 0) return { problems };
    const inferred = await infer({
      ...inputs,
      models: config.models,
      observed,
      ignoreAnnotations: args.flag("ignoreAnnotations"),
    });
    return { ...inferred, problems: [...problems, ...inferred.problems] };
  });
  if (!("fields" in result)) {
    for (const problem of result.problems) printProblem(problem, colorFlag);
    return EXIT.incomplete;
  }
  const planned = diff || write ? await planAnnotations(result, { annotation }) : undefined;
  const plan = planned && write ? writeAnnotations(planned) : planned;

  const problems = [...result.problems, ...(plan?.problems ?? [])];
  for (const problem of problems) printProblem(problem, colorFlag);
  const color = output.stream ? wantsColor(colorFlag, output.stream) : colorFlag;
  if (isJson) await output.write(formatInferenceJson(result, plan));
  else if (plan === undefined) await output.write(formatInferenceText(result, { color, all: args.flag("all") }));
  else if (diff) {
    printNotice(formatContradictions(result, { color: wantsColor(colorFlag, process.stderr) }));
    await printDiff(plan, write, output);
  } else await output.write(formatContradictions(result, { color }) + formatChanges(plan));
  if (output.stream === undefined && process.stderr.isTTY) printNotice(`${formatInferenceSummary(result)}\n`);

  if (problems.some(({ severity }) => severity === "error")) return EXIT.incomplete;
  return result.contradictions.length > 0 ? EXIT.findings : EXIT.clean;
}

function readRequest(args: Arguments): Request {
  const isJson = oneOf("format", args.value("format") ?? "text", ["text", "json"]) === "json";
  const [diff, write] = [args.flag("diff") ?? false, args.flag("write") ?? false];
  const annotation = args.value("annotation");
  if (diff && isJson) throw new UsageError("--diff prints a patch, and so does not go with --format json");
  if (annotation !== undefined && !diff && !write) throw new UsageError("--annotation needs --diff or --write");
  if (annotation !== undefined) checkAnnotationName(annotation);
  return { isJson, diff, write, annotation };
}

async function printDiff(plan: AnnotationPlan, isWritten: boolean, output: Output): Promise<void> {
  const diff = formatDiff(plan);
  await output.write(output.stream?.isTTY ? diff.readable : diff.bytes);
  if (isWritten) return printNotice(formatChanges(plan));
  const note = (message: string): void => printProblem({ severity: "warning", message }, false);
  for (const { file, before } of plan.changes) {
    if (before === undefined) note(`the patch creates ${file}, as the project has no GuardedBy`);
  }
  if (diff.folder !== "") note(`the sources lie outside this folder; apply the patch in ${diff.folder}`);
}
