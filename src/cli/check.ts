import { check, type CheckResult } from "../index.js";
import type { Arguments } from "./arguments.js";
import type { Command, ExitStatus } from "./command.js";
import { CONFIG_OPTIONS, readConfig, readRuleOptions, RULE_OPTIONS } from "./config-options.js";
import { INPUT_OPTIONS, namedInputs, readInputOptions, withInputs } from "./input-options.js";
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
  run,
};

const NOTHING_CHECKED: CheckResult = { findings: [], problems: [], rules: [], classes: 0 };

async function run(args: Arguments): Promise<ExitStatus> {
  const config = readConfig(args);
  const ruleOptions = await readRuleOptions(args, config);
  const request = { ...readInputOptions(args, config), staged: args.flag("staged") };
  const report = openReporter(args, config, namedInputs(request));
  const { result, prepared } = await withInputs(request, async (inputs, prepared) => {
    const checked = inputs.paths.length > 0 ? await check({ ...ruleOptions, ...inputs }) : NOTHING_CHECKED;
    return { result: { ...checked, problems: [...prepared.problems, ...checked.problems] }, prepared };
  });
  return report(result, prepared);
}
