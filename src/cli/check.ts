import {
  check,
  type CheckOptions,
  type CheckResult,
  formatJson,
  formatSarif,
  formatSummary,
  formatText,
  type SarifOptions,
  type TextOptions,
} from "../index.js";
import type { Arguments } from "./arguments.js";
import { type Command, EXIT, type ExitStatus } from "./command.js";
import { INPUT_OPTIONS, readInputOptions } from "./input-options.js";
import { openOutput } from "./output.js";
import { ProgressLine } from "./progress.js";
import { readRuleLevel } from "./rule-names.js";
import { oneOf } from "./suggest.js";
import { printNotice, printProblem, wantsColor } from "./terminal.js";

const FORMATS: Readonly<Record<string, (result: CheckResult, options: TextOptions & SarifOptions) => string>> = {
  text: formatText,
  json: formatJson,
  sarif: formatSarif,
};

export const checkCommand: Command = {
  usage: "check [...paths]",
  description: 'Check class files, folders and archives (the default command; the default path is ".")',
  options: [
    ["--format <format>", `One of ${Object.keys(FORMATS).join(", ")} (default: text)`],
    ["-o, --output <file>", "Write the report to a file"],
    ["--preset <preset>", "recommended or strict (default: recommended)"],
    ["--rule <id=level>", "Set a rule to off, warning or error; may be repeated"],
    ...INPUT_OPTIONS,
  ],
  run,
};

async function run(args: Arguments): Promise<ExitStatus> {
  const format = FORMATS[oneOf("format", args.value("format") ?? "text", Object.keys(FORMATS))];
  const options: CheckOptions = {
    ...readInputOptions(args),
    preset: oneOf("preset", args.value("preset") ?? "recommended", ["recommended", "strict"]),
    rules: Object.fromEntries(args.all("rule").map(readRuleLevel)),
  };
  const { paths, classpath = [], sourcepath = [] } = options;
  const output = openOutput(args.value("output"), [...paths, ...classpath, ...sourcepath]);

  const progress = new ProgressLine();
  const result = await check({ ...options, onProgress: (step) => progress.update(step) }).finally(() =>
    progress.clear(),
  );

  const colorFlag = args.flag("color");
  for (const problem of result.problems) printProblem(problem, colorFlag);
  const color = output.stream ? wantsColor(colorFlag, output.stream) : colorFlag;
  const onWarning = (message: string): void => printProblem({ severity: "warning", message }, colorFlag);
  await output.write(format(result, { color, onWarning }));
  if (output.stream === undefined && process.stderr.isTTY) printNotice(`${formatSummary(result)}\n`);

  if (result.problems.some(({ severity }) => severity === "error")) return EXIT.incomplete;
  return result.findings.length > 0 ? EXIT.findings : EXIT.clean;
}
