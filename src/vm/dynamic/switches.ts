import type { Constant, DynamicRef } from "../../classfile/constant-pool.js";
import { parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import type { Step } from "../engine/step.js";
import { isObject, type JObject, type JValue } from "../heap/values.js";
import { primitiveOf, WRAPPERS } from "../natives/boxes.js";
import type { Vm } from "../vm.js";
import { addMethod, spinClass } from "./spun-classes.js";

/** Whether a label takes a selector, which is not null. `type` is its class, or that of its box. */
type Test = (selector: JValue, type: JClass) => boolean;

const BITS: Readonly<Record<string, number>> = { B: 8, S: 16, I: 32, J: 64 };

/** What `SwitchBootstraps` would link, if the labels have the forms that javac gives them. */
export function linkSwitch(vm: Vm, call: DynamicRef, site: Step): JMethod | undefined {
  const [selector] = parseMethodType(call.descriptor).parameters;
  const labels = new Labels(vm, site.code.method.owner, selector);
  const tests = call.arguments.flatMap((label) =>
    call.bootstrap.member.name === "enumSwitch" && label.kind === "string"
      ? labels.enumConstant(typeNameOf(selector), label.value)
      : (labels.testFor(label) ?? []),
  );
  if (tests.length < call.arguments.length) return undefined;
  const box = selector.length === 1 ? vm.classes.platform(WRAPPERS[selector]) : undefined;
  return addMethod(spinClass(vm, site, "TypeSwitch"), call.name, call.descriptor, (value: JValue, index: number) => {
    if (value === null) return -1;
    while (index < tests.length && !tests[index](value, box ?? (value as JObject).type)) index++;
    return index;
  });
}

class Labels {
  constructor(
    private readonly vm: Vm,
    private readonly host: JClass,
    private readonly selector: string,
  ) {}

  testFor({ kind, value }: Constant): Test | undefined {
    const { classes, strings } = this.vm;
    switch (kind) {
      case "class": {
        const wanted = classes.resolve(value, this.host);
        return (_, type) => type.isSubtypeOf(wanted);
      }
      case "string":
        return (selector, type) => type.name === "java/lang/String" && strings.textOf(selector as JObject) === value;
      case "int":
        return this.primitive((own, from) => "ZBCSI".includes(from) && own === value);
      case "long":
      case "float":
      case "double":
        return this.primitive(
          (own, from) => from === (kind === "long" ? "J" : kind[0].toUpperCase()) && Object.is(own, value),
        );
      case "dynamic":
        return this.dynamic(value);
      default:
        return undefined;
    }
  }

  enumConstant(className: string, name: string): Test {
    const { classes, heap, strings } = this.vm;
    const wanted = classes.resolve(className, this.host);
    return (selector, type) =>
      type.isSubtypeOf(wanted) && strings.textOf(heap.get<JObject>(selector as JObject, "name")) === name;
  }

  private dynamic(label: DynamicRef): Test | undefined {
    const { name, descriptor, bootstrap } = label;
    if (bootstrap.member.owner !== "java/lang/invoke/ConstantBootstraps") return undefined;
    if (bootstrap.member.name === "primitiveClass") {
      const converts = this.selector.length === 1 || primitiveOf(typeNameOf(this.selector)) !== undefined;
      return this.primitive((value, from) => from === name || (converts && isExact(value, from, name)));
    }
    if (bootstrap.member.name === "getStaticFinal" && descriptor === "Ljava/lang/Boolean;")
      return this.primitive((value, from) => from === "Z" && value === +(name === "TRUE"));
    const [type, constant] = argumentsOfFactory(label, "java/lang/Enum$EnumDesc");
    const [className] = type?.kind === "dynamic" ? argumentsOfFactory(type.value, "java/lang/constant/ClassDesc") : [];
    if (className?.kind !== "string" || constant?.kind !== "string") return undefined;
    return this.enumConstant(className.value.replaceAll(".", "/"), constant.value);
  }

  private primitive(test: (value: number | bigint, type: string) => boolean): Test {
    return (selector, type) => {
      const from = primitiveOf(type.name);
      if (from === undefined) return false;
      return test(
        (isObject(selector) ? this.vm.heap.get<JValue>(selector, "value") : selector) as number | bigint,
        from,
      );
    };
  }
}

/** Of a constant that `owner.of` makes. */
function argumentsOfFactory({ arguments: [factory, ...rest] }: DynamicRef, owner: string): (Constant | undefined)[] {
  const member = factory?.kind === "methodHandle" ? factory.value.member : undefined;
  return member?.owner === owner && member.name === "of" ? rest : [];
}

/** Whether the conversion between two different primitive types loses nothing of this value (JLS 5.7.1). */
function isExact(value: number | bigint, from: string, to: string): boolean {
  if (from === "Z" || to === "Z") return false;
  if (to === "F" || to === "D") {
    const rounded = to === "F" ? Math.fround(Number(value)) : Number(value);
    return typeof value === "bigint" ? BigInt(rounded) === value : Object.is(rounded, value);
  }
  if (typeof value === "number" && (!Number.isInteger(value) || Object.is(value, -0))) return false;
  const whole = BigInt(value);
  return whole === (to === "C" ? BigInt.asUintN(16, whole) : BigInt.asIntN(BITS[to], whole));
}
