import type { Constant, DynamicRef } from "../../classfile/constant-pool.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import { Fault } from "../engine/interruptions.js";
import type { Step } from "../engine/step.js";
import type { JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { linkConcatenation } from "./concatenation.js";
import { linkLambda } from "./lambdas.js";

/** By the class of the bootstrap method. */
const LINKERS = new Map([
  ["java/lang/invoke/LambdaMetafactory", linkLambda],
  ["java/lang/invoke/StringConcatFactory", linkConcatenation],
]);

/** The static method that an `invokedynamic` calls. */
export function linkCallSite(vm: Vm, call: DynamicRef, site: Step): JMethod {
  const { owner, name } = call.bootstrap.member;
  const link = LINKERS.get(owner);
  if (link === undefined) throw new Fault(`the bootstrap method ${owner}.${name} is not implemented`);
  return link(vm, call, site);
}

export function linkConstant(vm: Vm, constant: Constant, from: JClass): JValue {
  if (constant.kind === "class") return vm.mirrors.of(vm.classes.resolve(constant.value, from));
  throw new Fault(`a constant of the kind ${constant.kind} is not implemented`);
}
