import { type Level, type RuleInfo, unknownRule, UsageError } from "../../index.js";
import { oneOf } from "./suggest.js";

export function ruleNamed(id: string, rules: readonly RuleInfo[]): RuleInfo {
  const rule = rules.find((candidate) => candidate.id === id);
  if (rule) return rule;
  const ids = rules.map((candidate) => candidate.id);
  throw new UsageError(unknownRule(id, ids));
}

/** Reads the value of `--rule`. */
export function readRuleLevel(setting: string, rules: readonly RuleInfo[]): [id: string, level: Level | "off"] {
  const equals = setting.indexOf("=");
  if (equals < 0) throw new UsageError(`--rule takes <id>=off, <id>=warning or <id>=error, not "${setting}"`);
  const { id } = ruleNamed(setting.slice(0, equals), rules);
  return [id, oneOf("level", setting.slice(equals + 1), ["off", "warning", "error"])];
}
