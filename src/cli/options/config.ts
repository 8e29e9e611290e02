import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  type CheckOptions,
  checkOptionsOf,
  type Config,
  CONFIG_FILE_NAME,
  loadConfig,
  rulesWith,
} from "../../index.js";
import type { Arguments } from "./arguments.js";
import type { Option } from "../command.js";
import { readRuleLevel } from "./rule-names.js";
import { oneOf } from "./suggest.js";
import { printProblem } from "../output/terminal.js";

export const CONFIG_OPTIONS: readonly Option[] = [
  ["--config <file>", `The config file (default: the nearest ${CONFIG_FILE_NAME} in this repository)`],
  ["--no-config", "Read no config file, and so run none of its plugins"],
];

export const RULE_OPTIONS: readonly Option[] = [
  ["--preset <preset>", "recommended or strict (default: recommended)"],
  ["--rule <id=level>", "Set a rule to off, warning or error; may be repeated"],
  ["--report-unused-suppressions", "Report suppressions that suppress nothing"],
];

export function readConfig(args: Arguments): Config {
  if (args.flag("config") === false) return {};
  const file = args.value("config");
  const config = loadConfig({ file, folder: process.cwd() });
  // A config can run code, so one is never taken from a folder merely because that folder is checked.
  for (const other of file === undefined ? args.operands.map((path) => join(path, CONFIG_FILE_NAME)) : []) {
    if (!existsSync(other) || resolve(other) === config.file) continue;
    const message = "this config is not used; name it with --config, or run from its folder";
    printProblem({ severity: "warning", file: other, message }, args.flag("color"));
  }
  return config;
}

/** The config's options, overridden by the flags. It loads the plugins. */
export async function readRuleOptions(args: Arguments, config: Config): Promise<Omit<CheckOptions, "paths">> {
  const preset = oneOf("preset", args.value("preset") ?? config.preset ?? "recommended", ["recommended", "strict"]);
  const options = await checkOptionsOf(config, { runsProjectCode: true });
  const known = rulesWith(options.plugins);
  const levels = args.all("rule").map((setting) => readRuleLevel(setting, known));
  const rules = { ...options.rules };
  const reportsUnused = args.flag("reportUnusedSuppressions");
  if (reportsUnused && rules["unused-suppression"] === "off") delete rules["unused-suppression"];
  return {
    ...options,
    ...(reportsUnused && { reportUnusedSuppressions: true }),
    preset,
    rules: { ...rules, ...Object.fromEntries(levels) },
  };
}
