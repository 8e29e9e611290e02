import { checkOptionsOf, formatRule, formatRuleList, type RuleInfo, rulesWith, UsageError } from "../index.js";
import type { Arguments } from "./options/arguments.js";
import { type Command, EXIT } from "./command.js";
import { CONFIG_OPTIONS, readConfig } from "./options/config.js";
import { openOutput } from "./output/output.js";
import { ruleNamed } from "./options/rule-names.js";

export const explainCommand: Command = {
  usage: "explain [rule]",
  description: "Describe a rule, or list them all",
  options: CONFIG_OPTIONS,
  async run(args) {
    if (args.operands.length > 1) throw new UsageError("explain takes one rule at a time");
    const id = args.operands.at(0);
    // A built-in rule needs no config, and so can be looked up while the config is broken.
    const rules = rulesWith().some((rule) => rule.id === id) ? rulesWith() : await configuredRules(args);
    await openOutput(undefined).write(id === undefined ? formatRuleList(rules) : formatRule(ruleNamed(id, rules)));
    return EXIT.clean;
  },
};

async function configuredRules(args: Arguments): Promise<RuleInfo[]> {
  const { plugins } = await checkOptionsOf(readConfig(args), { runsProjectCode: true });
  return rulesWith(plugins);
}
