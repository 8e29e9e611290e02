import type { Level, RuleInfo } from "./finding.js";
import { type CheckOptions, UsageError } from "./options.js";
import { type Plugin, rulesOf } from "./plugin.js";
import type { Rule } from "./rule-api.js";
import { unknownRule } from "./spelling.js";
import { UNUSED_SUPPRESSION } from "./suppression/unused-rule.js";

type AnyRule = Rule | (RuleInfo & { readonly check?: undefined });

/** Every rule that can be given a level. @throws UsageError if a plugin is malformed. */
export function allRules(builtIn: readonly Rule[], plugins: readonly Plugin[] = []): AnyRule[] {
  const added = plugins.flatMap(rulesOf);
  const twice = added.find(({ id }, index) => added.findIndex((other) => other.id === id) !== index);
  if (twice) throw new UsageError(`there are two rules ${twice.id}`);
  return [...builtIn, UNUSED_SUPPRESSION, ...added];
}

/** The rules that are on, each at its level. */
export function enabledRules(options: CheckOptions, rules: readonly AnyRule[]): AnyRule[] {
  const { preset = "recommended", rules: levels = {}, reportUnusedSuppressions } = options;
  if (preset !== "recommended" && preset !== "strict") throw new UsageError(`there is no preset "${String(preset)}"`);
  const ids = rules.map(({ id }) => id);
  for (const [id, level] of Object.entries(levels)) {
    if (!ids.includes(id) && !mayBeSkipped(id, options)) throw new UsageError(unknownRule(id, ids));
    if (!["off", "warning", "error"].includes(level)) throw new UsageError(`"${level}" is no level for the rule ${id}`);
  }
  return rules.flatMap((rule) => {
    const isAskedFor = rule === UNUSED_SUPPRESSION && reportUnusedSuppressions === true;
    const isOn = isAskedFor || rule.preset === "recommended" || rule.preset === preset;
    const level: Level | "off" = levels[rule.id] ?? (isOn ? rule.level : "off");
    return level === "off" ? [] : { ...rule, level };
  });
}

/** The rule may be one of a plugin that was not loaded. */
function mayBeSkipped(id: string, { skippedPlugins = [] }: CheckOptions): boolean {
  return skippedPlugins.length > 0 && id.includes("/");
}
