import {
  check,
  type CheckResult,
  type Config,
  type ConfirmResult,
  type GatedResult,
  type InputOptions,
} from "../index.js";
import type { Arguments } from "./options/arguments.js";
import type { Command, ExitStatus } from "./command.js";
import { CONFIG_OPTIONS, readConfig, readRuleOptions, RULE_OPTIONS } from "./options/config.js";
import type { FailOn } from "./options/fail-on.js";
import { INPUT_OPTIONS, namedInputs, readInputOptions, withInputs } from "./options/input.js";
import { openReporter, REPORT_OPTIONS } from "./reporter.js";

export const checkCommand: Command = {
  usage: "check [...paths]",
  description: "Check a project, sources, classes or archives (the default command; the default is the project here)",
  options: [
    ...REPORT_OPTIONS,
    ...RULE_OPTIONS,
    ...CONFIG_OPTIONS,
    ["--staged", "Check what is staged in git, and report only on the staged files"],
    ...INPUT_OPTIONS,
  ],
  run: (args) => runCheck(args, readConfig(args)),
};

const NOTHING_CHECKED: CheckResult = { findings: [], problems: [], rules: [], classes: 0 };

/** Adds to the findings that count, while their classes are at hand. */
type Sequel = (result: GatedResult, inputs: InputOptions) => Promise<ConfirmResult>;

export async function runCheck(args: Arguments, config: Config, failOn?: FailOn, sequel?: Sequel): Promise<ExitStatus> {
  const ruleOptions = await readRuleOptions(args, config);
  const request = { ...readInputOptions(args, config), staged: args.flag("staged") };
  const reporter = openReporter(args, config, namedInputs(request), failOn);
  const { result, prepared } = await withInputs(request, async (inputs, prepared, clearProgress) => {
    const checked = inputs.paths.length > 0 ? await check({ ...ruleOptions, ...inputs }) : NOTHING_CHECKED;
    clearProgress();
    const gated = await reporter.gate({ ...checked, problems: [...prepared.problems, ...checked.problems] }, prepared);
    return { result: sequel ? await sequel(gated, inputs) : gated, prepared };
  });
  return reporter.write(result, prepared);
}
