import type { Body, Value } from "../../ir/instruction.js";
import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import { codePointOf } from "../execution/code-points.js";
import { typeNameOf } from "../detectors/blame.js";
import { withoutPackage } from "../detectors/races.js";
import type { Observation } from "../results.js";
import { isOwnClass } from "../scope.js";
import type { Hold } from "./holds.js";
import type { VariableUse } from "./predictor.js";

const LOCK_VIEW = /^(?:readLock|writeLock|asReadLock|asWriteLock)$/;

export function remark(site: Step, message: string): Observation["related"][number] {
  return { at: codePointOf(site), message };
}

export function capitalised(text: string): string {
  return text.replace(/^(?:a|the) /, (article) => article[0].toUpperCase() + article.slice(1));
}

/** Such as `Account.deposit()`, or "a lambda in" that. */
export function codeOf({ owner, name }: JMethod): string {
  const type = withoutPackage(owner.javaName);
  const host = /^lambda\$(.+)\$\d+$/.exec(name)?.[1];
  const isInitialiser = name === "<clinit>" || host === "static";
  const code = isInitialiser
    ? `the initialiser of ${type}`
    : name === "<init>" || host === "new"
      ? `the constructor of ${type}`
      : `${type}.${host ?? name}()`;
  return host === undefined ? code : `a lambda in ${code}`;
}

export function whereIs(site: Step): string {
  const { method } = site.code;
  const file = method.owner.file?.sourceFile;
  return `${codeOf(method)}${file !== undefined && site.line > 0 ? ` at ${file}:${site.line}` : ""}`;
}

export function variableOf({ access: { field, target }, side, site }: VariableUse): string {
  if (field !== undefined && isOwnClass(field.owner)) return `${withoutPackage(field.owner.javaName)}.${field.name}`;
  const name = operandOf(site);
  if (side.isDirect) return `an element of ${name ?? `a shared ${withoutPackage(typeNameOf(target))}`}`;
  return `the state of ${name ?? `a shared ${withoutPackage(site.method?.owner.javaName ?? "object")}`}`;
}

/** As the source names it where it is taken. */
export function lockOf({ lock, mode, site, taker }: Hold): string {
  const type = withoutPackage(typeNameOf(lock)).replace(/\.\w*Sync$/, "");
  const isOfMethod = site !== undefined && site.instruction === undefined && taker === "program";
  const method = site?.code.method;
  const name = !isOfMethod
    ? site && operandOf(site)
    : method?.isStatic
      ? `${withoutPackage(method.owner.javaName)}.class`
      : "this";
  const text = name === undefined ? `${mode === "monitor" ? "the monitor of " : ""}a shared ${type}` : `'${name}'`;
  return mode === "read" ? `the read lock of ${text}` : text;
}

/** The object that an instruction locks, indexes or calls. */
function operandOf({ code: { body, method }, instruction }: Step): string | undefined {
  if (instruction === undefined || (instruction.op === "invoke" && instruction.operand.dispatch === "static"))
    return undefined;
  const value = instruction.args.at(0);
  return value === undefined ? undefined : nameOf(body, value, method.isStatic);
}

function nameOf(body: Body, value: Value, isStatic: boolean): string | undefined {
  const definition = body.definitions[value];
  if (value === 0 && definition === undefined && !isStatic) return "this";
  if (definition?.op === "invoke" && LOCK_VIEW.test(definition.operand.method.name) && definition.args.length === 1)
    return nameOf(body, definition.args[0], isStatic);
  if (definition?.op === "load-constant" && definition.operand.kind === "class")
    return `${withoutPackage(definition.operand.value.replaceAll("/", "."))}.class`;
  if (definition?.op !== "getfield" && definition?.op !== "getstatic") return body.nameOf(value);
  const { name } = definition.operand;
  if (name.startsWith("this$"))
    return `${withoutPackage(definition.operand.descriptor.slice(1, -1).replaceAll("/", "."))}.this`;
  const object = definition.op === "getfield" ? nameOf(body, definition.args[0], isStatic) : undefined;
  return (object === undefined || /(?:^|\.)this$/.test(object) ? "" : `${object}.`) + name.replace(/^val\$/, "");
}
