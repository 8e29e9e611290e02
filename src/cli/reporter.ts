import { delimiter } from "node:path";
import {
  applyBaseline,
  type Baseline,
  type CheckResult,
  type Config,
  type ConfirmResult,
  fails,
  formatBaseline,
  formatBaselineUpdate,
  formatGithub,
  formatGitlab,
  formatHtml,
  formatJson,
  formatSarif,
  formatSummary,
  formatText,
  type GatedResult,
  type GateOptions,
  type HtmlOptions,
  isComplete,
  onlyInFiles,
  type PreparedInputs,
  type Problem,
  reportRoot,
  type SarifOptions,
  type TextOptions,
  updateBaseline,
} from "../index.js";
import type { Arguments } from "./options/arguments.js";
import { EXIT, type ExitStatus, type Option } from "./command.js";
import { type FailOn, failsOnProof } from "./options/fail-on.js";
import { GATE_OPTIONS, readGateOptions } from "./options/gate.js";
import { openOutput } from "./output/output.js";
import { type Format, FORMATS, openTargets } from "./output/report-targets.js";
import { printNotice, printProblem, wantsColor } from "./output/terminal.js";

type FormatOptions = TextOptions & SarifOptions & HtmlOptions;

const FORMATTERS: Readonly<Record<Format, (result: ConfirmResult, options: FormatOptions) => string>> = {
  text: formatText,
  json: formatJson,
  sarif: formatSarif,
  github: formatGithub,
  gitlab: formatGitlab,
  html: formatHtml,
};

export const REPORT_OPTIONS: readonly Option[] = [
  ["--format <format>", `One of ${FORMATS.join(", ")} (default: text); each <format>=<file> adds a report`],
  ["-o, --output <file>", "Write the report to a file"],
  ...GATE_OPTIONS,
];

export interface Reporter {
  /**
   * Prints the problems, and keeps the findings that count. `whole` must hold every finding: of those that are missing,
   * the baseline would think that they are fixed. With `stagedFiles`, only findings with a location in one of them count.
   */
  gate(whole: CheckResult, prepared: Pick<PreparedInputs, "base" | "stagedFiles">): Promise<GatedResult>;
  /** Prints the problems that have come since, writes the reports, and gives the exit status. */
  write(result: ConfirmResult, prepared: Pick<PreparedInputs, "base">): Promise<ExitStatus>;
}

/** Checks the flags, and reads the baseline and git, before the work is done. */
export function openReporter(
  args: Arguments,
  config: Config,
  inputs: readonly string[],
  failOn: FailOn = "findings",
): Reporter {
  const request = readGateOptions(args, config, reportRoot(args.operands.at(0)));
  const { baselinePath, changedFiles, maxWarnings } = request;
  const targets = openTargets(args, inputs, baselinePath);
  const baselineOutput = request.updates ? openOutput(baselinePath, inputs) : undefined;
  const sourcepath = [...args.all("sourcepath").flatMap((list) => list.split(delimiter)), ...(config.sourcepath ?? [])];
  const sources = {
    paths: inputs,
    sourcepath: sourcepath.filter(Boolean),
    encoding: args.value("encoding") ?? config.encoding,
  };
  const colorFlag = args.flag("color");
  const onWarning = (message: string): void => printProblem({ severity: "warning", message }, colorFlag);

  const currentBaseline = async (result: CheckResult, scope: GateOptions): Promise<Baseline | undefined> => {
    if (baselineOutput === undefined) return request.baseline;
    if (!isComplete(result)) {
      const message = "the baseline was not written, as the check is incomplete";
      printProblem({ severity: "error", file: baselinePath, message }, colorFlag);
      return request.baseline;
    }
    const update = updateBaseline(result, request.baseline ?? { findings: [] }, scope);
    await baselineOutput.write(formatBaseline(update.baseline));
    printNotice(`${formatBaselineUpdate(update, baselinePath)}\n`);
    return update.baseline;
  };

  const printed = new Set<Problem>();
  const printProblems = ({ problems }: CheckResult): void => {
    for (const problem of problems.filter((each) => !printed.has(each))) printProblem(problem, colorFlag);
    for (const problem of problems) printed.add(problem);
  };

  const gate: Reporter["gate"] = async (whole, { base, stagedFiles }) => {
    const root = reportRoot(args.operands.at(0), base);
    printProblems(whole);
    const scope = {
      root,
      files: stagedFiles && changedFiles ? [...stagedFiles, ...changedFiles] : (stagedFiles ?? changedFiles),
    };
    const baseline = await currentBaseline(whole, scope);
    return baseline ? applyBaseline(whole, baseline, scope) : onlyInFiles(whole, scope);
  };

  const write: Reporter["write"] = async (result, { base }) => {
    const root = reportRoot(args.operands.at(0), base);
    printProblems(result);
    for (const { format, output } of targets) {
      const color = output.stream ? wantsColor(colorFlag, output.stream) : colorFlag;
      const width = (output.stream?.isTTY && output.stream.columns) || undefined;
      await output.write(FORMATTERS[format](result, { color, width, onWarning, root, ...sources }));
    }
    if (targets.every(({ output }) => !output.stream) && process.stderr.isTTY)
      printNotice(`${formatSummary(result)}\n`);
    if (!isComplete(result)) return EXIT.incomplete;
    if (failOn !== "findings") {
      const isProved = result.findings.some(({ confirmation }) => failsOnProof(failOn, confirmation?.status));
      return isProved ? EXIT.findings : EXIT.clean;
    }
    const warnings = result.findings.filter(({ level }) => level === "warning").length;
    if (maxWarnings > 0 && warnings > maxWarnings) {
      printNotice(`Too many warnings: ${warnings}, and the limit is ${maxWarnings}.\n`);
    }
    return fails(result, maxWarnings) ? EXIT.findings : EXIT.clean;
  };

  return { gate, write };
}
