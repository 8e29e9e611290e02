import { formatRule, formatRuleList, rules, UsageError } from "../index.js";
import { type Command, EXIT } from "./command.js";
import { openOutput } from "./output.js";
import { ruleNamed } from "./rule-names.js";

export const explainCommand: Command = {
  usage: "explain [rule]",
  description: "Describe a rule, or list them all",
  options: [],
  async run({ operands }) {
    if (operands.length > 1) throw new UsageError("explain takes one rule at a time");
    const text = operands.length > 0 ? formatRule(ruleNamed(operands[0])) : formatRuleList(rules);
    await openOutput(undefined).write(text);
    return EXIT.clean;
  },
};
