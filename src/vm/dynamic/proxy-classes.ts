import { ACC_FINAL, ACC_PRIVATE, ACC_PUBLIC, ACC_STATIC } from "../../classfile/access-flags.js";
import { dotted } from "../../classfile/class-names.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import { javaTypeOf, typeNameOf } from "../../classfile/descriptor.js";
import type { JClass, JMethod } from "../classes/runtime-class.js";
import { JavaError } from "../engine/interruptions.js";
import { boxing, unboxing, WRAPPERS } from "../natives/boxes.js";
import { exceptionsOf } from "../natives/reflected.js";
import type { Vm } from "../vm.js";
import { OBJECT } from "./body-builder.js";
import { ClassWriter, loadsOf, Opcode, returnOf, u2, type WrittenMethod } from "./class-writer.js";

const PROXY = "java/lang/reflect/Proxy";
const HANDLER = "java/lang/reflect/InvocationHandler";
const UNDECLARED = "java/lang/reflect/UndeclaredThrowableException";
const REFUSAL = "java/lang/IllegalAccessException";
const LOOKUP = "java/lang/invoke/MethodHandles$Lookup";
const METHOD = "Ljava/lang/reflect/Method;";
const CLASS = "Ljava/lang/Class;";
const STRING = "Ljava/lang/String;";

interface Proxied {
  readonly method: JMethod;
  /** The first type that has the method, whose `Method` the handler gets. */
  readonly source: JClass;
  /** What every declaration of the method allows. */
  readonly exceptions: readonly JClass[];
  /** The static field that holds the `Method`. */
  readonly field: MemberRef;
}

/** The class that the documentation of `Proxy` describes. */
export function writeProxyClass(vm: Vm, name: string, interfaces: readonly JClass[], access: number): Uint8Array {
  const proxied = proxiedMethods(vm, name, interfaces);
  checkReturnTypes(vm, proxied);
  const writer = new ClassWriter();
  const constructor = { name: "<init>", descriptor: `(L${HANDLER};)V` };
  const callSuper = writer.member(Opcode.Special, { owner: PROXY, ...constructor });
  return writer.finish({
    access,
    name,
    superclass: PROXY,
    interfaces: interfaces.map((type) => type.name),
    fields: proxied.map(({ field }) => ({ ...field, access: ACC_PRIVATE | ACC_STATIC | ACC_FINAL })),
    methods: [
      {
        access: ACC_PUBLIC,
        ...constructor,
        code: [...loadsOf([OBJECT, OBJECT], 0).flat(), ...callSuper, returnOf("V")],
      },
      ...proxied.map((entry) => forwarder(writer, entry)),
      {
        access: ACC_STATIC,
        name: "<clinit>",
        descriptor: "()V",
        code: [...proxied.flatMap((entry) => findMethod(writer, entry)), returnOf("V")],
      },
      lookupAccessor(writer),
    ],
  });
}

function proxiedMethods(vm: Vm, owner: string, interfaces: readonly JClass[]): Proxied[] {
  const found = new Map<string, Proxied>();
  const allowedBy = (types: readonly JClass[], others: readonly JClass[]): JClass[] =>
    types.filter((type) => others.some((other) => type.isSubtypeOf(other)));
  const add = (method: JMethod, source: JClass): void => {
    const key = method.name + method.descriptor;
    const own = exceptionsOf(vm, method);
    const first = found.get(key);
    const field = { owner, name: `m${found.size}`, descriptor: METHOD };
    const exceptions = first ? [...allowedBy(own, first.exceptions), ...allowedBy(first.exceptions, own)] : own;
    found.set(key, { method, source, field, ...first, exceptions: [...new Set(exceptions)] });
  };
  const object = vm.classes.platform("java/lang/Object");
  for (const name of ["hashCode", "equals", "toString"]) add(object.methodNamed(name), object);
  for (const source of interfaces) {
    const supertypes = [...source.allSupertypes].filter(({ isInterface }) => isInterface);
    const isOverridden = ({ owner, name, descriptor }: JMethod): boolean =>
      supertypes.some((type) => type !== owner && type.isSubtypeOf(owner) && type.declaredMethod(name, descriptor));
    for (const method of supertypes.flatMap((type) => type.methods))
      if (method.access & ACC_PUBLIC && !method.isStatic && !isOverridden(method)) add(method, source);
  }
  return [...found.values()];
}

/** Among methods that differ only in what they return, one return type must be a subtype of all the others. */
function checkReturnTypes({ classes }: Vm, proxied: readonly Proxied[]): void {
  const bySignature = new Map<string, JClass[]>();
  for (const { method } of proxied) {
    const { parameters, returns } = method.type;
    const spelt = parameters.map((type) => javaTypeOf(type, dotted));
    const signature = `${method.name}(${spelt.join()})`;
    bySignature.set(signature, [...(bySignature.get(signature) ?? []), classes.resolveType(returns, method.owner)]);
  }
  for (const [signature, types] of bySignature) {
    const narrowest = types.filter((type) => !types.some((other) => other !== type && other.isSubtypeOf(type)));
    if (narrowest.length === 1) continue;
    const primitive = types.find((type) => type.primitive !== undefined);
    const shown = primitive
      ? `${primitive.name} and others`
      : `[${narrowest.map((type) => `${type.isInterface ? "interface" : "class"} ${type.javaName}`).join(", ")}]`;
    throw new JavaError(
      "java/lang/IllegalArgumentException",
      `methods with same signature ${signature} but incompatible return types: ${shown}`,
    );
  }
}

function forwarder(writer: ClassWriter, { method, exceptions, field }: Proxied): WrittenMethod {
  const { name, descriptor } = method;
  const { parameters, returns } = method.type;
  const [self, ...loads] = loadsOf([OBJECT, ...parameters], 0);
  const args = parameters.map((type, index) => [
    ...loads[index],
    ...(type.length > 1 ? [] : writer.member(Opcode.Static, boxing(type))),
  ]);
  const call = [
    ...self,
    ...writer.member(Opcode.GetField, { owner: PROXY, name: "h", descriptor: `L${HANDLER};` }),
    ...self,
    ...writer.member(Opcode.GetStatic, field),
    ...(args.length === 0 ? [Opcode.Null] : arrayOf(writer, "java/lang/Object", args)),
    ...writer.member(Opcode.Interface, {
      owner: HANDLER,
      name: "invoke",
      descriptor: `(${OBJECT}${METHOD}[${OBJECT})${OBJECT}`,
    }),
    ...resultAs(writer, returns),
    returnOf(returns),
  ];
  const wrap = [
    ...writer.type(Opcode.New, UNDECLARED),
    Opcode.DupUnder,
    Opcode.Swap,
    ...writer.member(Opcode.Special, { owner: UNDECLARED, name: "<init>", descriptor: "(Ljava/lang/Throwable;)V" }),
  ];
  const declared = exceptions.map((type) => type.name);
  const end = call.length;
  return {
    access: ACC_PUBLIC | ACC_FINAL,
    name,
    descriptor,
    code: [...call, Opcode.Throw, ...wrap, Opcode.Throw],
    handlers: [
      ...["java/lang/Error", "java/lang/RuntimeException", ...declared].map((type) => ({ end, target: end, type })),
      { end, target: end + 1, type: "java/lang/Throwable" },
    ],
    exceptions: declared,
  };
}

function resultAs(writer: ClassWriter, type: string): number[] {
  if (type === "V") return [Opcode.Pop];
  if (type.length > 1) return writer.type(Opcode.Cast, typeNameOf(type));
  return [...writer.type(Opcode.Cast, WRAPPERS[type]), ...writer.member(Opcode.Virtual, unboxing(type))];
}

function findMethod(writer: ClassWriter, { method, source, field }: Proxied): number[] {
  const types = method.type.parameters.map((type) =>
    type.length > 1
      ? writer.type(Opcode.Constant, typeNameOf(type))
      : writer.member(Opcode.GetStatic, { owner: WRAPPERS[type], name: "TYPE", descriptor: CLASS }),
  );
  const getMethod = { owner: "java/lang/Class", name: "getMethod", descriptor: `(${STRING}[${CLASS})${METHOD}` };
  return [
    ...writer.type(Opcode.Constant, source.name),
    ...writer.string(method.name),
    ...arrayOf(writer, "java/lang/Class", types),
    ...writer.member(Opcode.Virtual, getMethod),
    ...writer.member(Opcode.PutStatic, field),
  ];
}

function arrayOf(writer: ClassWriter, component: string, elements: readonly number[][]): number[] {
  return [
    Opcode.Short,
    ...u2(elements.length),
    ...writer.type(Opcode.NewArray, component),
    ...elements.flatMap((element, index) => [Opcode.Dup, Opcode.Short, ...u2(index), ...element, Opcode.StoreElement]),
  ];
}

/** Reflection shows it. It serves only `Proxy` itself, which has no need of it in this VM, and refuses all others. */
function lookupAccessor(writer: ClassWriter): WrittenMethod {
  return {
    access: ACC_PRIVATE | ACC_STATIC,
    name: "proxyClassLookup",
    descriptor: `(L${LOOKUP};)L${LOOKUP};`,
    code: [
      ...writer.type(Opcode.New, REFUSAL),
      Opcode.Dup,
      ...loadsOf([OBJECT], 0).flat(),
      ...writer.member(Opcode.Virtual, { owner: LOOKUP, name: "toString", descriptor: `()${STRING}` }),
      ...writer.member(Opcode.Special, { owner: REFUSAL, name: "<init>", descriptor: `(${STRING})V` }),
      Opcode.Throw,
    ],
    exceptions: [REFUSAL],
  };
}
