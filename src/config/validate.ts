import type { Node } from "jsonc-parser";
import * as v from "valibot";
import type { RuleInfo } from "../lint/finding.js";
import { closest, unknownRule, unknownWord } from "../lint/spelling.js";
import { ConfigError } from "./config-error.js";
import { type JsonDocument, type KeyPath, spell } from "./document.js";
import { CONFIG_VERSION, type ConfigFile, configSchema } from "./schema.js";

/** The parts of a valibot schema that lead to the schemas inside it. */
interface Shape {
  readonly type: string;
  readonly wrapped?: Shape;
  readonly item?: Shape;
  readonly entries?: Readonly<Record<string, Shape>>;
  readonly rest?: Shape;
  readonly options?: readonly unknown[];
}

const EXPECTED: Readonly<Record<string, string>> = {
  array: "a list in [ ]",
  strict_object: "an object in { }",
  object_with_rest: "an object in { }",
  string: "a string",
  number: "a number",
  boolean: "true or false",
  union: "a class name, or an object in { }",
};

/** Values that other tools take, and that no spelling would lead to ours. */
const SYNONYMS: Readonly<Record<string, string>> = { 0: "off", false: "off", ignore: "off", 1: "warning", 2: "error" };

/** @throws ConfigError at the first fault. */
export function validate(document: JsonDocument, rules: readonly RuleInfo[]): ConfigFile {
  const ruleIds = rules.map(({ id }) => id);
  const written = (document.value ?? {}) as ConfigFile;
  const { version } = written;
  if (typeof version === "number" && version > CONFIG_VERSION) {
    const message = `the file is in format ${version}, and this Interlint reads format ${CONFIG_VERSION}; upgrade Interlint`;
    throw document.error(["version"], message);
  }
  const schema = configSchema(rules);
  if (document.root) checkKeys(document, document.root, schema, []);
  const { success, output, issues } = v.safeParse(schema, document.value, { abortEarly: true });
  if (!success) throw faultOf(document, issues[0], []);
  for (const id of Object.keys(written.rules ?? {})) {
    // Only loading the plugins tells whether they have a rule.
    if (!ruleIds.includes(id) && !(id.includes("/") && output.plugins?.length))
      throw document.error(["rules", id], unknownRule(id, ruleIds));
  }
  checkModels(document, output);
  return output;
}

/** What valibot does not tell: a key that is there twice, a list in place of an object, and the key that was meant. */
function checkKeys(document: JsonDocument, node: Node, schema: Shape, path: KeyPath): void {
  const { children = [] } = node;
  let shape = schema.wrapped ?? schema;
  if (shape.type === "union" && node.type === "object")
    shape = (shape.options as Shape[]).find((each) => each.entries)!;
  const { item, entries, rest } = shape;
  if (item && node.type === "array")
    children.forEach((child, index) => checkKeys(document, child, item, [...path, index]));
  if (entries === undefined) return;
  if (node.type !== "object") throw document.error(path, `expected ${EXPECTED[shape.type]}`);
  const seen = new Set<string>();
  for (const property of children) {
    const [{ value: name }, value] = property.children as [{ value: string }, Node];
    const fault = (message: string): ConfigError =>
      new ConfigError(document.positionAt(property.offset), path.length > 0 ? `${spell(path)}: ${message}` : message);
    if (seen.has(name)) throw fault(`the key "${name}" is there twice`);
    seen.add(name);
    const keys = Object.keys(entries);
    if (keys.includes(name)) checkKeys(document, value, entries[name], [...path, name]);
    else if (rest === undefined) throw fault(unknownWord("key", name, keys, `the keys are ${keys.join(", ")}`));
  }
}

function faultOf(document: JsonDocument, issue: v.BaseIssue<unknown>, above: KeyPath): ConfigError {
  const path = [...above, ...(issue.path ?? []).map(({ key }) => key as string | number)];
  const inner = issue.issues?.find((each) => each.path !== undefined || each.kind === "validation");
  if (inner) return faultOf(document, inner, path);
  if (issue.input === undefined) return document.error(path.slice(0, -1), `the key "${path.at(-1)}" is missing`);
  const found = JSON.stringify(issue.input);
  const shown = found.length > 60 ? `${found.slice(0, 60)}…` : found;
  if (issue.kind === "validation") return document.error(path, `expected ${issue.message}, not ${shown}`);
  if (issue.type !== "picklist")
    return document.error(path, `expected ${EXPECTED[issue.type] ?? issue.expected}, not ${shown}`);
  const choices = issue.expected!.match(/\w+/g)!;
  const word = found.replaceAll('"', "");
  const guess = choices.find((choice) => choice === SYNONYMS[word]) ?? closest(word, choices);
  const advice = guess === undefined ? "" : `; did you mean "${guess}"?`;
  return document.error(path, `expected one of ${choices.join(", ")}, not ${shown}${advice}`);
}

/** A model that is half there would make every use of the type a finding, or none. */
function checkModels(document: JsonDocument, { models: { locks, threadSafe, notThreadSafe } = {} }: ConfigFile): void {
  locks?.forEach(({ type, ...roles }, index) => {
    const fault = (message: string): ConfigError => document.error(["models", "locks", index], `${type} ${message}`);
    const methods = Object.values(roles).flatMap((names) => [...new Set(names)]);
    const twice = methods.find((name, at) => methods.indexOf(name) !== at);
    if (methods.length === 0) throw fault('needs methods, such as "acquire" and "release"');
    if (twice !== undefined) throw fault(`has two meanings for ${twice}()`);
    if ((roles.acquire ?? roles.try) && !roles.release) throw fault('is taken, but has no "release"');
    if ((roles.acquireRead ?? roles.tryRead) && !roles.releaseRead) throw fault('is read, but has no "releaseRead"');
  });
  notThreadSafe?.forEach((model, index) => {
    const type = typeof model === "string" ? model : model.type;
    if (threadSafe?.includes(type))
      throw document.error(["models", "notThreadSafe", index], `${type} is in "threadSafe" too`);
  });
}
