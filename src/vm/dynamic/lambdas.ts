import { ACC_FINAL, ACC_PRIVATE, ACC_PUBLIC, ACC_STATIC } from "../../classfile/access-flags.js";
import { type DynamicRef, HANDLE_KINDS, type MethodHandle } from "../../classfile/constant-pool.js";
import { parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import type { Body, CallRef, Value } from "../../ir/instruction.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import { JavaError } from "../engine/interruptions.js";
import type { Step } from "../engine/step.js";
import type { Vm } from "../vm.js";
import { BodyBuilder, OBJECT } from "./body-builder.js";
import { STRING } from "./concatenation.js";
import { addMethod, spinClass, unlistedMethod } from "./spun-classes.js";

// The flags of `altMetafactory`.
const SERIALIZABLE = 1;
const MARKERS = 2;
const BRIDGES = 4;

const DISPATCHES: Partial<Record<MethodHandle["kind"], CallRef["dispatch"]>> = {
  invokeStatic: "static",
  invokeVirtual: "virtual",
  invokeInterface: "interface",
  invokeSpecial: "special",
  newInvokeSpecial: "special",
};

/** What `LambdaMetafactory` would link: a factory for a class whose one method calls the implementation. */
export function linkLambda(vm: Vm, call: DynamicRef, site: Step): JMethod | undefined {
  if (call.arguments[1]?.kind !== "methodHandle" || call.arguments.some(({ kind }) => kind === "dynamic"))
    return undefined;
  const host = site.code.method.owner;
  const [erased, handle, instantiated, flags = 0, ...rest] = call.arguments.map(({ value }) => value) as [
    string,
    MethodHandle,
    string,
    number?,
    ...unknown[],
  ];
  const counted = (flag: number): string[] =>
    flags & flag ? (rest.splice(0, (rest[0] as number) + 1).slice(1) as string[]) : [];
  const { parameters: captured, returns } = parseMethodType(call.descriptor);
  const names = new Set([
    typeNameOf(returns),
    ...counted(MARKERS),
    ...(flags & SERIALIZABLE ? ["java/io/Serializable"] : []),
  ]);
  const fields = captured.map((descriptor, index) => ({
    access: ACC_PRIVATE | ACC_FINAL,
    name: `arg$${index + 1}`,
    descriptor,
  }));
  const type = spinClass(
    vm,
    site,
    "Lambda",
    [...names].map((name) => vm.classes.resolve(name, host)),
    fields,
  );
  for (const descriptor of new Set([erased, ...counted(BRIDGES)])) {
    addMethod(type, call.name, descriptor, forward(type, descriptor, instantiated, handle), ACC_PUBLIC);
  }
  if (flags & SERIALIZABLE)
    addMethod(type, "writeReplace", `()${OBJECT}`, serialForm(type, host, call), ACC_PRIVATE | ACC_FINAL);
  const only = captured.length === 0 ? vm.heap.allocateTimeless(type) : undefined;
  const factory = { access: ACC_PRIVATE | ACC_STATIC, name: "get$Lambda", descriptor: call.descriptor };
  return unlistedMethod(type, factory, only ? () => only : capture(type, captured));
}

function serialForm(type: JClass, host: JClass, call: DynamicRef): Body {
  const [erased, { kind, member }, instantiated] = call.arguments.map(({ value }) => value) as [
    string,
    MethodHandle,
    string,
  ];
  const builder = new BodyBuilder([OBJECT]);
  const int = (value: number): Value => builder.constant({ kind: "int", value });
  const strings = (...texts: string[]): Value[] => texts.map((value) => builder.constant({ kind: "string", value }));
  const captured = builder.add("newarray", "ref", [int(type.fields.length)], `[${OBJECT}`);
  type.fields.forEach(({ name, descriptor }, index) => {
    const value = builder.convert(builder.getField(0, { owner: type.name, name, descriptor }), descriptor, OBJECT);
    builder.add("arraystore", undefined, [captured, int(index), value], "ref");
  });
  const owner = "java/lang/invoke/SerializedLambda";
  const form = builder.add("new", "ref", [], owner);
  const descriptor = `(Ljava/lang/Class;${STRING.repeat(3)}I${STRING.repeat(4)}[${OBJECT})V`;
  builder.call("special", { owner, name: "<init>", descriptor }, [
    form,
    builder.constant({ kind: "class", value: host.name }),
    ...strings(type.interfaces[0].name, call.name, erased),
    int(HANDLE_KINDS.indexOf(kind) + 1),
    ...strings(member.owner, member.name, member.descriptor, instantiated),
    captured,
  ]);
  return builder.finish(form, OBJECT);
}

function capture(type: JClass, captured: readonly string[]): Body {
  const builder = new BodyBuilder(captured);
  const lambda = builder.add("new", "ref", [], type.name);
  type.fields.forEach(({ name, descriptor }, value) =>
    builder.add("putfield", undefined, [lambda, value], { owner: type.name, name, descriptor }),
  );
  return builder.finish(lambda, OBJECT);
}

function forward(type: JClass, descriptor: string, instantiated: string, { kind, member }: MethodHandle): Body {
  const own = parseMethodType(descriptor);
  const target = parseMethodType(member.descriptor);
  const specific = parseMethodType(instantiated).parameters;
  const owner = member.owner.startsWith("[") ? member.owner : `L${member.owner};`;
  const isNew = kind === "newInvokeSpecial";
  const wanted = kind === "invokeStatic" || isNew ? target.parameters : [owner, ...target.parameters];
  const dispatch = DISPATCHES[kind];
  if (dispatch === undefined || wanted.length !== type.fields.length + own.parameters.length) {
    throw new JavaError(
      "java/lang/BootstrapMethodError",
      `${member.name} cannot implement a lambda of the type ${descriptor}`,
    );
  }
  const builder = new BodyBuilder([OBJECT, ...own.parameters]);
  const made = isNew ? [builder.add("new", "ref", [], member.owner)] : [];
  const args = type.fields.map(({ name, descriptor }) => builder.getField(0, { owner: type.name, name, descriptor }));
  own.parameters.forEach((parameter, index) => {
    args.push(
      builder.convert(builder.convert(index + 1, parameter, specific[index]), specific[index], wanted[args.length]),
    );
  });
  const result = builder.call(dispatch, member, [...made, ...args]);
  return builder.finish(
    builder.convert(made.at(0) ?? result, isNew ? owner : target.returns, own.returns),
    own.returns,
  );
}
