// What a plugin can import from "interlint". The facts themselves come in a rule's context.
export { definePlugin, defineRule, type Plugin, type PluginRule } from "./plugin.js";
export { capitalised, chainOf, Field, groupBy, Method, parts, startOf } from "./rule-api.js";
export type {
  Access,
  Context,
  Guard,
  Instruction,
  JavaClass,
  Lock,
  Occurrence,
  Path,
  Remark,
  Report,
  RuleContext,
  Site,
  Thread,
} from "./rule-api.js";
