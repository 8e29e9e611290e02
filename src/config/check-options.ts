import { dirname } from "node:path";
import { RULES } from "../../rules/index.js";
import type { RuleInfo } from "../lint/finding.js";
import { allRules } from "../lint/levels.js";
import { type CheckOptions, UsageError } from "../lint/options.js";
import type { Plugin } from "../lint/plugin.js";
import { unknownRule } from "../lint/spelling.js";
import type { Config } from "./config.js";
import { ConfigError } from "./config-error.js";
import { loadPlugin } from "./plugin-loader.js";

/**
 * What a config means for `check`, apart from the inputs. Without `runsProjectCode` it loads no plugin, and `check`
 * then warns of each. A plugin whose files have changed is loaded anew.
 * @throws UsageError if a plugin cannot be loaded, or lacks a rule that the config names.
 */
export async function checkOptionsOf(
  config: Config,
  { runsProjectCode }: { readonly runsProjectCode: boolean },
): Promise<Omit<CheckOptions, "paths">> {
  const { preset, rules, models, reportUnusedSuppressions, include, exclude, includeClasses, excludeClasses } = config;
  const folder = config.file === undefined ? "." : dirname(config.file);
  const hasScope = include ?? exclude ?? includeClasses ?? excludeClasses;
  const options = {
    ...(preset && { preset }),
    ...(rules && { rules }),
    ...(models && { models }),
    ...(reportUnusedSuppressions !== undefined && { reportUnusedSuppressions }),
    ...(hasScope && { scope: { folder, include, exclude, includeClasses, excludeClasses } }),
  };
  if (!config.plugins?.length) return options;
  if (!runsProjectCode) return { ...options, skippedPlugins: config.plugins };

  const plugins: Plugin[] = [];
  for (const [index, specifier] of config.plugins.entries()) {
    try {
      plugins.push(await loadPlugin(specifier, folder));
      rulesWith(plugins);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      throw faultAt(config, `plugins[${index}]`, `cannot load "${specifier}": ${error.message}`);
    }
  }
  const ids = rulesWith(plugins).map(({ id }) => id);
  const stray = Object.keys(rules ?? {}).find((id) => !ids.includes(id));
  if (stray !== undefined) throw faultAt(config, `rules.${stray}`, unknownRule(stray, ids));
  return { ...options, plugins };
}

/** Every rule that can be given a level: the built-in ones, `unused-suppression`, and those of the plugins. */
export function rulesWith(plugins: readonly Plugin[] = []): RuleInfo[] {
  return allRules(RULES, plugins);
}

function faultAt({ positions }: Config, key: string, message: string): UsageError {
  const position = positions?.[key];
  return position ? new ConfigError(position, `${key}: ${message}`) : new UsageError(`${key}: ${message}`);
}
