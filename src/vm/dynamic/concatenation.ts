import type { DynamicRef } from "../../classfile/constant-pool.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import type { JObject, JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { addMethod, spinClass } from "./spun-classes.js";

export const STRING = "Ljava/lang/String;";
/** In a recipe, where an argument goes, and where a constant does. */
export const ARGUMENT = "\u0001";
const CONSTANT = "\u0002";

/** What `StringConcatFactory` would link. */
export function linkConcatenation(vm: Vm, call: DynamicRef, site: Step): JMethod {
  const { parameters } = parseMethodType(call.descriptor);
  const [recipe = ARGUMENT.repeat(parameters.length), ...constants] = call.arguments.map(
    ({ value }) => value as string,
  );
  const texts = recipe.split(ARGUMENT).map((text) => text.replaceAll(CONSTANT, () => `${constants.shift()}`));
  return concatenator(vm, site, parameters, texts);
}

/** A static method that joins `texts` with its arguments between them. Java spells objects and floating point. */
export function concatenator(vm: Vm, site: Step, parameters: readonly string[], texts: readonly string[]): JMethod {
  const { strings } = vm;
  const type = spinClass(vm, site, "StringConcat");
  const builder = new BodyBuilder(parameters);
  const kinds = parameters.map((parameter) => ("ZBCSIJ".includes(parameter) ? parameter : STRING));
  const args = parameters.map((parameter, value) => {
    if (parameter === kinds[value]) return value;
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
  const joined = builder.call("static", { owner: type.name, name: join.name, descriptor: join.descriptor }, args);
  return addMethod(type, "concat", `(${parameters.join("")})${STRING}`, builder.finish(joined, STRING));
}
