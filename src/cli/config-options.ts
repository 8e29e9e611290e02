import type { CheckOptions, Config, InputOptions } from "../index.js";
import type { Arguments } from "./arguments.js";
import type { Option } from "./command.js";
import { readRuleLevel } from "./rule-names.js";
import { oneOf } from "./suggest.js";

export const CONFIG_OPTIONS: readonly Option[] = [];

export const RULE_OPTIONS: readonly Option[] = [
  ["--preset <preset>", "recommended or strict (default: recommended)"],
  ["--rule <id=level>", "Set a rule to off, warning or error; may be repeated"],
];

export function readConfig(args: Arguments): Config {
  void args;
  return {};
}

export function readRuleOptions(args: Arguments, config: Config): Promise<Omit<CheckOptions, keyof InputOptions>> {
  return Promise.resolve({
    preset: oneOf("preset", args.value("preset") ?? config.preset ?? "recommended", ["recommended", "strict"]),
    rules: { ...config.rules, ...Object.fromEntries(args.all("rule").map(readRuleLevel)) },
  });
}
