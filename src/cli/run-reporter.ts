import {
  type Exploration,
  formatExplorationJson,
  formatExplorationText,
  formatOutcome,
  type Replay,
} from "../runtime.js";
import type { Arguments } from "./options/arguments.js";
import type { Option } from "./command.js";
import { type Format, FORMATS, openTargets, type Target } from "./output/report-targets.js";
import { printNotice, printProblem, wantsColor } from "./output/terminal.js";

/** The options of every command that reports on schedules. */
export const RUN_REPORT_OPTIONS: readonly Option[] = [
  ["--sourcepath <paths>", "Folders and archives with sources that are not found by themselves"],
  ["--format <format>", `One of ${FORMATS.join(", ")} (default: text); each <format>=<file> adds a report`],
  ["-o, --output <file>", "Write the report to a file"],
];

/** Writes the reports of `explore` and `replay`. */
export class RunReporter {
  readonly targets: readonly Target[];

  /** Checks the flags before the work is done. `inputs` are the files that no report may replace. */
  constructor(
    private readonly args: Arguments,
    inputs: readonly string[],
  ) {
    this.targets = openTargets(args, inputs);
  }

  async write(result: Exploration | Replay, witnessFile?: string): Promise<void> {
    const colorFlag = this.args.flag("color");
    for (const problem of result.problems) printProblem(problem, colorFlag);
    for (const { format, output } of this.targets) {
      const { stream } = output;
      const color = stream ? wantsColor(colorFlag, stream) : colorFlag;
      const width = (stream?.isTTY && stream.columns) || undefined;
      await output.write(
        format === "text"
          ? formatExplorationText(result, { color, width, witnessFile })
          : format === "json"
            ? formatExplorationJson(result, { witnessFile })
            : await this.formatOnDemand(format, result, witnessFile),
      );
    }
    if (result.fault)
      printNotice(formatOutcome({ kind: "fault", ...result.fault }, { color: wantsColor(colorFlag, process.stderr) }));
  }

  /** These formats need the rules' texts, and loading those would be a large part of a short search. */
  private async formatOnDemand(
    format: Format,
    result: Exploration | Replay,
    witnessFile: string | undefined,
  ): Promise<string> {
    const api = await import("../index.js");
    const options = { witnessFile, rules: api.rules };
    if (format === "sarif") return api.formatExplorationSarif(result, options);
    if (format === "github") return api.formatExplorationGithub(result, options);
    if (format === "gitlab") return api.formatGitlab(api.asCheckResult(result));
    const [paths, sourcepath] = [this.args.paths("classpath"), this.args.paths("sourcepath")];
    return api.formatExplorationHtml(result, { ...options, root: api.reportRoot(undefined), paths, sourcepath });
  }
}
