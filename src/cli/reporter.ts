import {
  type CheckResult,
  type Config,
  formatJson,
  formatSarif,
  formatSummary,
  formatText,
  type SarifOptions,
  type TextOptions,
} from "../index.js";
import type { Arguments } from "./arguments.js";
import { EXIT, type ExitStatus, type Option } from "./command.js";
import { openOutput } from "./output.js";
import { oneOf } from "./suggest.js";
import { printNotice, printProblem, wantsColor } from "./terminal.js";

const FORMATS: Readonly<Record<string, (result: CheckResult, options: TextOptions & SarifOptions) => string>> = {
  text: formatText,
  json: formatJson,
  sarif: formatSarif,
};

export const REPORT_OPTIONS: readonly Option[] = [
  ["--format <format>", `One of ${Object.keys(FORMATS).join(", ")} (default: text)`],
  ["-o, --output <file>", "Write the report to a file"],
];

/** Checks the flags before the work is done. What it returns writes the reports, and gives the exit status. */
export function openReporter(
  args: Arguments,
  config: Config,
  inputs: readonly string[],
): (result: CheckResult) => Promise<ExitStatus> {
  void config;
  const format = FORMATS[oneOf("format", args.value("format") ?? "text", Object.keys(FORMATS))];
  const output = openOutput(args.value("output"), inputs);
  return async (result) => {
    const colorFlag = args.flag("color");
    for (const problem of result.problems) printProblem(problem, colorFlag);
    const color = output.stream ? wantsColor(colorFlag, output.stream) : colorFlag;
    const onWarning = (message: string): void => printProblem({ severity: "warning", message }, colorFlag);
    await output.write(format(result, { color, onWarning }));
    if (output.stream === undefined && process.stderr.isTTY) printNotice(`${formatSummary(result)}\n`);
    if (result.problems.some(({ severity }) => severity === "error")) return EXIT.incomplete;
    return result.findings.length > 0 ? EXIT.findings : EXIT.clean;
  };
}
