export type { Scope } from "../lint/options.js";
export { pluginsKey } from "../lint/plugin.js";
export * from "../lint/plugin-api.js";
export { unknownRule } from "../lint/spelling.js";
export type { CustomModels, LockModel } from "../program/models/custom.js";
export { checkOptionsOf, rulesWith } from "./check-options.js";
export type { Config } from "./config.js";
export { ConfigError } from "./config-error.js";
export { CONFIG_FILE_NAME, loadConfig } from "./load.js";
