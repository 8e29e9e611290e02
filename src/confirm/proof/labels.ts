import { unqualified } from "../../classfile/class-names.js";
import { javaTypeOf } from "../../classfile/descriptor.js";
import type { Argument, Driver, Statement } from "../driver.js";
import { resultTypeOf } from "../running/statements.js";
import { isIdentifier } from "./java/syntax.js";
import { quote } from "./values.js";

/** The names of a driver's results, and a short text for each of its statements. */
export interface Labels {
  readonly setup: readonly string[];
  /** By thread, with the observations last. */
  readonly locals: readonly (readonly string[])[];
  readonly calls: readonly (readonly string[])[];
}

/** The driver's threads, and then its observations. */
export function listsOf({ threads, observations }: Driver): (readonly Statement[])[] {
  return [...threads, observations];
}

export function labelsOf(driver: Driver): Labels {
  // A variable would obscure a package of the same name (JLS 6.4.2). A Java test has two variables of its own.
  const taken = new Set([
    "java",
    "calls",
    "ignored",
    ...(JSON.stringify(driver).match(/(?<=["([;]L?|[ZBCSIJFD)]L)[a-z]\w*(?=\/)/g) ?? []),
  ]);
  const name = (statement: Statement): string => {
    const stem = stemOf(resultTypeOf(statement));
    let free = stem;
    for (let number = 2; taken.has(free) || !isIdentifier(free); number++) free = stem + number;
    return (taken.add(free), free);
  };
  const setup = driver.setup.map(name);
  const lists = listsOf(driver);
  const locals = lists.map((list) => list.map((each, index) => (isUsed(list, index) ? name(each) : "")));
  const calls = lists.map((list, at) =>
    list.map((statement, index) => {
      const text = spell(statement, (argument) => spellArgument(argument, setup, locals[at]));
      return locals[at][index] === "" ? text : `${locals[at][index]} = ${text}`;
    }),
  );
  return { setup, locals, calls };
}

export function argumentsOf(statement: Statement): Argument[] {
  const answers = statement.kind === "stub" ? Object.values(statement.answers) : [];
  return [...statement.args, ...answers.filter((answer) => answer.kind !== "fresh")];
}

function isUsed(list: readonly Statement[], index: number): boolean {
  return list.flatMap(argumentsOf).some((argument) => argument.kind === "local" && argument.index === index);
}

function stemOf(descriptor: string): string {
  if (descriptor.startsWith("[")) return "array";
  if (descriptor.length === 1) return descriptor === "Z" ? "flag" : "number";
  const simple = simpleName(descriptor).replace(/^.*\./, "").replace(/\W/g, "");
  const stem = simple.replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (capitals) => capitals.toLowerCase());
  return /^[a-z]/.test(stem) ? stem : "value";
}

function simpleName(descriptor: string): string {
  return javaTypeOf(descriptor, (name) => unqualified(name).replace(/\$(?=[A-Z])/g, "."));
}

function spell(statement: Statement, spellOne: (argument: Argument) => string): string {
  const args = statement.args.map(spellOne);
  if (statement.kind === "array") return `{${args.join(", ")}}`;
  const owner = simpleName(`L${statement.owner};`);
  switch (statement.kind) {
    case "stub":
      return `new ${owner}(${args.join(", ")}) {...}`;
    case "new":
      return `new ${owner}(${args.join(", ")})`;
    case "field":
      return `${args.at(0) ?? owner}.${statement.name}`;
    case "static":
      return `${owner}.${statement.name}(${args.join(", ")})`;
    case "call":
      return `${args[0]}.${statement.name}(${args.slice(1).join(", ")})`;
  }
}

function spellArgument(argument: Argument, setup: readonly string[], locals: readonly string[]): string {
  if (argument.kind === "setup" || argument.kind === "local")
    return (argument.kind === "setup" ? setup : locals)[argument.index];
  if (argument.kind === "class") return `${simpleName(argument.type)}.class`;
  const { type, value } = argument;
  if (value === null) return "null";
  if (type === "Z") return String(Boolean(value));
  if (type === "C") return quote(String.fromCharCode(Number(value)), "'");
  return type.length > 1 ? quote(String(value)) : String(value);
}
