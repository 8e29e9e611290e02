import { ACC_FINAL, ACC_STATIC } from "../../classfile/access-flags.js";
import type { Constant } from "../../classfile/constant-pool.js";
import { kindOfType } from "../../ir/kinds.js";
import { NO_VALUE, type Value } from "../../ir/instruction.js";
import { JField, type JMethod } from "../classes/runtime-class.js";
import type { JObject, JValue, Ref, RefArray } from "../heap/values.js";
import { parseMethodType } from "../../classfile/descriptor.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { descriptorOf, kindOf, memberOf } from "./member-names.js";
import { addMethod, spinSubclass } from "./spun-classes.js";

export const HANDLE = "java/lang/invoke/MethodHandle";
/** The class of the methods that lambda forms become. */
export const FORM = "java/lang/invoke/LambdaForm$$Native";

/** Their members are initialised and callable by name. */
const PLAIN_PACKAGES = new Set(["java/lang/invoke", "sun/invoke/util", "jdk/internal/misc"]);

/** Calls the handle that comes first in `args`, without a check of its type. */
export function invokeBasic(builder: BodyBuilder, descriptor: string, args: readonly Value[]): Value {
  return builder.call("virtual", { owner: HANDLE, name: "invokeBasic", descriptor }, args);
}

/**
 * A `LambdaForm` is what a method handle does, as a list of calls, each of which names earlier results. That is SSA
 * already, so the VM takes it as it is, and the JDK generates no bytecode for it.
 */
export function translateForm(vm: Vm, form: JObject): JMethod {
  return new Translation(vm, form).finish();
}

class Translation {
  private readonly names: readonly JObject[];
  private readonly parameters: readonly string[];
  private readonly builder: BodyBuilder;
  /** By name. */
  private readonly values: Value[];
  /** They become static fields. The form keeps them alive. */
  private readonly objects: Ref[] = [];

  constructor(
    private readonly vm: Vm,
    private readonly form: JObject,
  ) {
    this.names = vm.heap.get<RefArray>(form, "names").elements as JObject[];
    this.parameters = this.names.slice(0, vm.heap.get<number>(form, "arity")).map((name) => this.typeOf(name));
    this.builder = new BodyBuilder(this.parameters);
    this.values = [...this.parameters.keys()];
  }

  finish(): JMethod {
    const { builder, names, objects, parameters, values, vm } = this;
    for (const name of names.slice(parameters.length)) values.push(this.apply(name));
    const result = vm.heap.get<number>(this.form, "result");
    const returns = result < 0 ? "V" : this.typeOf(names[result]);
    const fields = objects.map((_, index) => ({
      access: ACC_STATIC | ACC_FINAL,
      name: `c${index}`,
      descriptor: OBJECT,
    }));
    const type = spinSubclass(vm.classes.platform("java/lang/Object"), FORM, fields);
    for (const { key, slot } of type.fields) type.statics[key] = objects[slot];
    return addMethod(
      type,
      "invoke",
      `(${parameters.join("")})${returns}`,
      builder.finish(values[result] ?? NO_VALUE, returns),
    );
  }

  private typeOf(name: JObject): string {
    const { heap } = this.vm;
    const letter = String.fromCharCode(heap.get<number>(heap.get<JObject>(name, "type"), "btChar"));
    return letter === "L" ? OBJECT : letter;
  }

  private apply(name: JObject): Value {
    const { builder, vm } = this;
    const { heap } = vm;
    const callee = heap.get<JObject>(name, "function");
    const [memberName, handle] = [heap.get(callee, "member"), heap.get(callee, "resolvedHandle")];
    const member = memberName === null ? undefined : memberOf(vm, memberName);
    const argumentsFor = (types: readonly string[]): Value[] =>
      heap.get<RefArray>(name, "arguments").elements.map((argument, index) => this.valueOf(argument, types[index]));
    if (memberName !== null && member !== undefined && (handle === null || isPlain(vm, memberName, member))) {
      const ref = { owner: member.owner.name, name: member.name, descriptor: member.descriptor };
      if (member instanceof JField)
        return builder.add(
          member.isStatic ? "getstatic" : "getfield",
          kindOfType(ref.descriptor),
          argumentsFor([OBJECT]),
          ref,
        );
      const { parameters } = member.type;
      if (member.isStatic) return builder.call("static", ref, argumentsFor(parameters));
      return builder.call(
        member.owner.isInterface ? "interface" : "virtual",
        ref,
        argumentsFor([OBJECT, ...parameters]),
      );
    }
    const descriptor = descriptorOf(vm, heap.get<JObject>(handle as JObject, "type"));
    return invokeBasic(builder, descriptor, [
      this.valueOf(handle, OBJECT),
      ...argumentsFor(parseMethodType(descriptor).parameters),
    ]);
  }

  private valueOf(argument: Ref, type: string): Value {
    const { heap } = this.vm;
    if (argument?.type === this.names[0].type) return this.values[heap.get<number>(argument, "index")];
    if (argument !== null && type.length === 1)
      return this.builder.constant({ kind: kindOfType(type), value: heap.get<JValue>(argument, "value") } as Constant);
    const field = { owner: FORM, name: `c${this.objects.push(argument) - 1}`, descriptor: OBJECT };
    return this.builder.add("getstatic", "ref", [], field);
  }
}

function isPlain(vm: Vm, name: JObject, member: JField | JMethod): boolean {
  if (!PLAIN_PACKAGES.has(member.owner.packageName) || member.owner.hidden !== undefined) return false;
  return member instanceof JField ? kindOf(vm, name).startsWith("get") : member.name !== "<init>";
}
