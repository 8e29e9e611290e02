import type { DynamicRef } from "../../classfile/constant-pool.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { linkConcatenation } from "./concatenation.js";
import { bootstrap } from "./constants.js";
import { HANDLE, invokeBasic } from "./lambda-forms.js";
import { linkLambda } from "./lambdas.js";
import { linkRecordMethod } from "./records.js";
import { addMethod, spinClass } from "./spun-classes.js";
import { linkSwitch } from "./switches.js";

/** By bootstrap method, what the VM links without running it. Each may decline. */
const LINKERS = new Map<string, (vm: Vm, call: DynamicRef, site: Step) => JMethod | undefined>([
  ["java/lang/invoke/LambdaMetafactory.metafactory", linkLambda],
  ["java/lang/invoke/LambdaMetafactory.altMetafactory", linkLambda],
  ["java/lang/invoke/StringConcatFactory.makeConcat", linkConcatenation],
  ["java/lang/invoke/StringConcatFactory.makeConcatWithConstants", linkConcatenation],
  ["java/lang/runtime/ObjectMethods.bootstrap", linkRecordMethod],
  ["java/lang/runtime/SwitchBootstraps.typeSwitch", linkSwitch],
  ["java/lang/runtime/SwitchBootstraps.enumSwitch", linkSwitch],
]);

/** The static method that an `invokedynamic` calls. */
export function linkCallSite(vm: Vm, call: DynamicRef, site: Step): JMethod {
  const { owner, name } = call.bootstrap.member;
  return LINKERS.get(`${owner}.${name}`)?.(vm, call, site) ?? linkThroughBootstrap(vm, call, site);
}

/** The method asks for its `CallSite` each time, and so outlives a rollback that undoes the bootstrap. */
function linkThroughBootstrap(vm: Vm, call: DynamicRef, site: Step): JMethod {
  const { parameters, returns } = parseMethodType(call.descriptor);
  const type = spinClass(vm, site, "CallSite");
  const builder = new BodyBuilder(parameters);
  const callSite = builder.callStatic(
    addMethod(type, "site", `()${OBJECT}`, () => bootstrap(vm, site, call, site.code.method.owner)),
    [],
  );
  const getTarget = { owner: "java/lang/invoke/CallSite", name: "getTarget", descriptor: `()L${HANDLE};` };
  const args = [builder.call("virtual", getTarget, [callSite]), ...parameters.keys()];
  return addMethod(type, "call", call.descriptor, builder.finish(invokeBasic(builder, call.descriptor, args), returns));
}
