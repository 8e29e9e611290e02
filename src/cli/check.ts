import { check } from "../index.js";
import type { Arguments } from "./arguments.js";
import type { Command, ExitStatus } from "./command.js";
import { CONFIG_OPTIONS, readConfig, readRuleOptions, RULE_OPTIONS } from "./config-options.js";
import { INPUT_OPTIONS, readInputOptions } from "./input-options.js";
import { ProgressLine } from "./progress.js";
import { openReporter, REPORT_OPTIONS } from "./reporter.js";

export const checkCommand: Command = {
  usage: "check [...paths]",
  description: 'Check class files, folders and archives (the default command; the default path is ".")',
  options: [...REPORT_OPTIONS, ...RULE_OPTIONS, ...CONFIG_OPTIONS, ...INPUT_OPTIONS],
  run,
};

async function run(args: Arguments): Promise<ExitStatus> {
  const config = readConfig(args);
  const ruleOptions = await readRuleOptions(args, config);
  const inputs = readInputOptions(args);
  const report = openReporter(args, config, [inputs.paths, inputs.classpath ?? [], inputs.sourcepath ?? []].flat());
  const progress = new ProgressLine();
  const result = await check({ ...inputs, ...ruleOptions, onProgress: (step) => progress.update(step) }).finally(() =>
    progress.clear(),
  );
  return report(result);
}
