import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import { Field, Method } from "../program/declarations.js";
import type { RuleDocs, RuleInfo } from "./finding.js";
import { UsageError } from "./options.js";
import type { Report, Rule, RuleContext } from "./rule-api.js";

/** Raised when a rule that was written for the last one could break. */
const API_VERSION = 1;
const NAME = /^[a-z][a-z\d]*(?:-[a-z\d]+)*$/;

/** A rule as a plugin gives it. By default it is a warning, in the `recommended` preset. */
export interface PluginRule
  extends Pick<Rule, "id" | "yieldsTo" | "check">, Partial<Pick<RuleInfo, "preset" | "level" | "cwe">> {
  readonly docs: Pick<RuleDocs, "summary"> & Partial<RuleDocs>;
}

export interface Plugin {
  /** Goes before its rules' ids, as in `acme/no-sleep`. */
  readonly name: string;
  readonly rules: readonly PluginRule[];
  /** The version of the rule API that it was written for. */
  readonly apiVersion?: number;
  /** False if its findings depend on more than its code and the program. */
  readonly cache?: boolean;
  /** Set by the loader: its module, and then those that it imports by relative paths. */
  readonly files?: readonly string[];
  /** Set by the loader, where it stands for all that the plugin's behaviour depends on. */
  readonly digest?: string | undefined;
}

export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}

export function defineRule(rule: PluginRule): PluginRule {
  return rule;
}

/** Stands for the plugins in a cache's key. Undefined if nothing can, and results must not be kept. */
export function pluginsKey(plugins: readonly Plugin[] = []): string | undefined {
  return plugins.every(({ digest }) => digest !== undefined) ? plugins.map(({ digest }) => digest).join() : undefined;
}

/** A plugin's rule did not finish, which is no fault of Interlint's. */
export class PluginFailure extends Error {
  constructor(
    readonly file: string,
    message: string,
  ) {
    super(message);
  }
}

/** A plugin's rules, as the built-in ones are. Plugins are plain JavaScript, so no type is taken on trust. */
export function rulesOf(plugin: Plugin): Rule[] {
  const { name, rules, apiVersion = API_VERSION } = plugin;
  if (apiVersion !== API_VERSION)
    throw new UsageError(`the plugin is for rule API ${apiVersion}, and this Interlint has ${API_VERSION}`);
  if (!isList(rules)) throw new UsageError('a plugin needs a list of "rules", as in definePlugin({ name, rules })');
  if (!isName(name)) throw new UsageError('a plugin needs a "name" in lower case with dashes, such as "acme"');
  return rules.map((rule, index): Rule => {
    const lacks = lackOf(rule);
    if (lacks) throw new UsageError(`the rule ${isName(rule?.id) ? rule.id : index + 1} of ${name} needs ${lacks}`);
    const { preset = "recommended", level = "warning", cwe = [], docs, yieldsTo } = rule;
    const { summary, what = summary, why = "", example = "", fix = "", fixed = "" } = docs;
    const id = `${name}/${rule.id}`;
    return {
      id,
      preset,
      level,
      cwe,
      docs: { summary, what, why, example, fix, fixed },
      yieldsTo: yieldsTo?.map((other) => (rules.some((own) => own?.id === other) ? `${name}/${other}` : other)),
      check: (context) => run(rule, context, blaming(plugin, id)),
    };
  });
}

function lackOf(rule: PluginRule): string | undefined {
  if (!isName(rule?.id)) return 'an "id" in lower case with dashes, such as "no-sleep"';
  const { preset = "recommended", level = "warning", cwe = [], yieldsTo = [], docs } = rule;
  if (typeof rule.check !== "function") return 'a function "check"';
  if (!docs?.summary || !Object.values(docs).every(isText)) return '"docs" of strings, with a "summary"';
  if (!["recommended", "strict", "none"].includes(preset)) return 'a "preset" of recommended, strict or none';
  if (!["warning", "error"].includes(level)) return 'a "level" of warning or error';
  if (!isList(cwe) || !cwe.every(Number.isInteger)) return 'a list of numbers as its "cwe"';
  return isList(yieldsTo) && yieldsTo.every(isText) ? undefined : 'a list of rules as its "yieldsTo"';
}

function blaming({ name, files = [] }: Plugin, id: string): (work: () => void) => void {
  return (work) => {
    try {
      work();
    } catch (error) {
      throw new PluginFailure(files.at(0) ?? name, `the rule ${id} failed: ${describeThrown(error, files)}`);
    }
  };
}

function run(rule: PluginRule, context: RuleContext, guarded: (work: () => void) => void): void {
  const report = (given: Report): void => {
    const lacks = lackOfReport(given);
    if (lacks) throw new TypeError(`a report needs ${lacks}`);
    const { parts } = given;
    context.report({ ...given, parts: parts && { ...parts, retell: (kept) => guarded(() => parts.retell(kept)) } });
  };
  guarded(() => {
    const returned: unknown = rule.check({ ...context, report });
    if (!(returned instanceof Promise)) return;
    returned.catch(() => undefined);
    throw new TypeError("check() must not be async");
  });
}

function lackOfReport(report: Report): string | undefined {
  const { subject, covers = [], primary, related = [], threads = [], cycle = [] } = report;
  if (![subject, ...covers].every(isMember)) return 'a field or a method as its "subject", and in "covers"';
  if (!isText(report.message) || !isText(report.fix)) return 'a "message" and a "fix"';
  const { aspect = "", identity = "", evidence = "" } = report;
  const titles = threads.map(({ title }) => title);
  if (![aspect, identity, evidence, ...titles, ...cycle.flatMap(({ holds, takes }) => [holds, takes])].every(isText))
    return "strings as its aspect, identity, evidence, titles and locks";
  const remarks = [primary, ...related, ...threads.flatMap(({ steps }) => steps)];
  const areRemarks = remarks.every((each) => isPlace(each?.at) && isText(each.message) && isText(each.word ?? ""));
  return areRemarks && [...cycle.map(({ at }) => at), ...(report.parts?.places.flat() ?? [])].every(isPlace)
    ? undefined
    : '{ at, message } as its "primary" and for each other place, where "at" is a site, a field or a method';
}

function isPlace(at: Report["primary"]["at"] | undefined): boolean {
  if (typeof at !== "object" || at === null) return false;
  return "instruction" in at ? at.method instanceof Method && isText(at.instruction?.op) : isMember(at);
}

const isMember = (value: unknown): boolean => value instanceof Field || value instanceof Method;
const isText = (value: unknown): boolean => typeof value === "string";
const isName = (value: unknown): boolean => typeof value === "string" && NAME.test(value);
const isList = (value: unknown): boolean => Array.isArray(value);

/** What a plugin threw, on one line, with the nearest place in its own files. */
export function describeThrown(error: unknown, files: readonly string[]): string {
  if (!(error instanceof Error)) return typeof error === "string" ? error : "it threw something that is no Error";
  const places = (error.stack ?? "").split("\n").flatMap((frame) => {
    const file = files.find((each) => frame.includes(pathToFileURL(each).href) || frame.includes(each));
    const line = /:(\d+)(?::\d+\)?)?$/.exec(frame)?.[1];
    return file === undefined || line === undefined ? [] : ` (${basename(file)}:${line})`;
  });
  return `${error.name === "Error" ? "" : `${error.name}: `}${error.message.split("\n")[0]}${places.at(0) ?? ""}`;
}
