import type { DynamicRef } from "../../classfile/constant-pool.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { Value } from "../../ir/instruction.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import type { JObject, JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { addMethod, spinClass } from "./spun-classes.js";

export const STRING = "Ljava/lang/String;";
/** In a recipe, where an argument goes, and where a constant does. */
const ARGUMENT = "\u0001";
const CONSTANT = "\u0002";

/** What `StringConcatFactory` would link. */
export function linkConcatenation(vm: Vm, call: DynamicRef, site: Step): JMethod | undefined {
  if (call.arguments.some(({ kind }) => kind !== "string")) return undefined;
  const { parameters } = parseMethodType(call.descriptor);
  const [recipe = ARGUMENT.repeat(parameters.length), ...constants] = call.arguments.map(
    ({ value }) => value as string,
  );
  const texts = recipe.split(ARGUMENT).map((text) => text.replaceAll(CONSTANT, () => `${constants.shift()}`));
  const type = spinClass(vm, site, "StringConcat");
  const builder = new BodyBuilder(parameters);
  const parts = parameters.map((parameter, value) => ({ value, type: parameter }));
  return addMethod(
    type,
    "concat",
    call.descriptor,
    builder.finish(concatenate(vm, type, builder, parts, texts), STRING),
  );
}

/** In a method of `type`, joins `texts` with the parts between them. Java spells objects and floating point. */
export function concatenate(
  { strings }: Vm,
  type: JClass,
  builder: BodyBuilder,
  parts: readonly { value: Value; type: string }[],
  texts: readonly string[],
): Value {
  const kinds = parts.map((part) => ("ZBCSIJ".includes(part.type) ? part.type : STRING));
  const args = parts.map(({ value, type: parameter }, index) => {
    if (parameter === kinds[index]) return value;
    const descriptor = `(${parameter.length > 1 ? OBJECT : parameter})${STRING}`;
    return builder.call("static", { owner: "java/lang/String", name: "valueOf", descriptor }, [value]);
  });
  const spell = (value: JValue, kind: string): string => {
    if (kind === STRING) return value === null ? "null" : strings.textOf(value as JObject);
    return kind === "C" ? String.fromCharCode(value as number) : kind === "Z" ? `${value !== 0}` : `${value as number}`;
  };
  const join = addMethod(type, "join", `(${kinds.join("")})${STRING}`, (...values: JValue[]) => {
    let text = texts[0];
    for (let index = 0; index < kinds.length; index++) text += spell(values[index], kinds[index]) + texts[index + 1];
    return strings.make(text);
  });
  return builder.callStatic(join, args);
}
