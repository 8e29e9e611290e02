import { type Level, type RuleInfo, rules, UsageError } from "../index.js";
import { oneOf, unknown } from "./suggest.js";

export function ruleNamed(id: string): RuleInfo {
  const rule = rules.find((candidate) => candidate.id === id);
  if (rule) return rule;
  const ids = rules.map((candidate) => candidate.id);
  throw unknown("rule", id, ids, '"interlint explain" lists the rules');
}

/** Reads the value of `--rule`. */
export function readRuleLevel(setting: string): [id: string, level: Level | "off"] {
  const equals = setting.indexOf("=");
  if (equals < 0) throw new UsageError(`--rule takes <id>=off, <id>=warning or <id>=error, not "${setting}"`);
  const { id } = ruleNamed(setting.slice(0, equals));
  return [id, oneOf("level", setting.slice(equals + 1), ["off", "warning", "error"])];
}
