import type { MemberRef } from "../../classfile/constant-pool.js";
import { type MethodType, parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import type { Value } from "../../ir/instruction.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import type { JObject, Ref } from "../heap/values.js";
import { primitiveOf, widens } from "../natives/boxes.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { STRING } from "./concatenation.js";
import { methodTypeOf } from "./constants.js";
import { HANDLE, invokeBasic } from "./lambda-forms.js";
import { Links } from "./links.js";
import { addMethod, spinClass } from "./spun-classes.js";

export const VAR_HANDLE = "java/lang/invoke/VarHandle";
const MODE = `${VAR_HANDLE}$AccessMode`;
const DESCRIPTOR = `${VAR_HANDLE}$AccessDescriptor`;

/**
 * What a call of an access mode does with the handles of one class. Most classes have a static method for each mode,
 * which it calls at once. The JDK's method handles do the rest, and throw if the types do not fit.
 */
export function linkVariableAccess(vm: Vm, site: Step, call: MemberRef, handles: JClass): JMethod {
  const own = parseMethodType(call.descriptor);
  const type = spinClass(vm, site, "Handle");
  const builder = new BodyBuilder([OBJECT, ...own.parameters]);
  const args = own.parameters.map((_, index) => index + 1);
  const unwrap = (name: string): Value =>
    builder.call("virtual", { owner: VAR_HANDLE, name, descriptor: `()L${VAR_HANDLE};` }, [0]);
  const throughMethodHandle = (): Value => {
    const described = addMethod(type, "describe", `()${OBJECT}`, () => describe(vm, site, call));
    const check = {
      owner: "java/lang/invoke/Invokers",
      name: "checkVarHandleGenericType",
      descriptor: `(L${VAR_HANDLE};L${DESCRIPTOR};)L${HANDLE};`,
    };
    const handle = builder.call("static", check, [0, builder.callStatic(described, [])]);
    return invokeBasic(builder, `(${OBJECT}${call.descriptor.slice(1)}`, [handle, unwrap("asDirect"), ...args]);
  };
  const access = handles.ancestors
    .flatMap(({ methods }) => methods)
    .findLast(({ isStatic, name }) => isStatic && name === call.name);
  let result: Value;
  if (handles.name === "java/lang/invoke/LazyInitializingVarHandle")
    result = builder.call("virtual", call, [unwrap("target"), ...args]);
  else if (access === undefined || !fits(own, access.type)) result = throughMethodHandle();
  else {
    builder.returnIf(
      "ne",
      [builder.getField(0, { owner: VAR_HANDLE, name: "exact", descriptor: "Z" })],
      throughMethodHandle,
    );
    const converted = args.map((value) =>
      builder.convert(value, own.parameters[value - 1], access.type.parameters[value]),
    );
    result = builder.convert(builder.callStatic(access, [0, ...converted]), access.type.returns, own.returns);
  }
  return addMethod(type, call.name, `(${OBJECT}${call.descriptor.slice(1)}`, builder.finish(result, own.returns));
}

/** Whether the call is allowed whatever classes the erased types of the access stand for. */
function fits(call: MethodType, { parameters: [, ...parameters], returns }: MethodType): boolean {
  if (call.parameters.length !== parameters.length) return false;
  const takes = (from: string, to: string): boolean => {
    if (to.length > 1) return from.length > 1;
    const primitive = from.length === 1 ? from : primitiveOf(typeNameOf(from));
    return from === OBJECT || (primitive !== undefined && widens(primitive, to));
  };
  const gives = (to: string): boolean => {
    if (to === "V" || to === OBJECT || returns === "V") return true;
    if (returns.length > 1) return to.length > 1;
    return to.length === 1 ? widens(returns, to) : primitiveOf(typeNameOf(to)) === returns;
  };
  return gives(call.returns) && call.parameters.every((from, index) => takes(from, parameters[index]));
}

function describe(vm: Vm, site: Step, { name, descriptor }: MemberRef): Ref {
  const { control, heap, strings } = vm;
  const ordinalOf = (constant: JObject): number => heap.get<number>(constant, "ordinal");
  return vm.part(Links).require(site, () => {
    const type = methodTypeOf(vm, descriptor, site.code.method.owner);
    return control.callStatic(MODE, "valueFromMethodName", `(${STRING})L${MODE};`, [strings.literal(name)], (mode) =>
      control.construct(DESCRIPTOR, "(Ljava/lang/invoke/MethodType;II)V", [
        type,
        ordinalOf(heap.get<JObject>(mode as JObject, "at")),
        ordinalOf(mode as JObject),
      ]),
    );
  });
}
