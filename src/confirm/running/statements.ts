import { parseMethodType, typeNameOf } from "../../classfile/descriptor.js";
import { lookUpField, resolveMethod, selectMethod } from "../../vm/classes/members.js";
import type { JClass } from "../../vm/classes/runtime-class.js";
import { NativeFrame } from "../../vm/engine/frames.js";
import { JavaError, nonNull } from "../../vm/engine/interruptions.js";
import { isObject, type JObject, type JValue, type Ref } from "../../vm/heap/values.js";
import type { Vm } from "../../vm/vm.js";
import type { Argument, Statement } from "../driver.js";
import type { Result, Results } from "./results.js";
import { Stubs, type StubStatement } from "./stubs.js";

export interface RunOptions {
  /** What `setup` arguments refer to. By default it is the list's own results, as in a driver's setup. */
  readonly setup?: Results;
  /** Whether the statements after one that throws are run too, as observations are. */
  readonly goesOn?: boolean;
  /** The continuation after the last statement that is run. */
  readonly then?: () => JValue;
}

/**
 * An action of `Control`: runs the statements on the current thread, and appends how each ends to `results`.
 * It throws nothing in Java. The statements have no frames, so a stack trace ends at the method that one calls.
 */
export function runStatements(
  vm: Vm,
  statements: readonly Statement[],
  results: Results,
  { setup = results, goesOn = false, then = () => undefined }: RunOptions = {},
): JValue {
  const { control, cpu, journal } = vm;
  const valueOf = (argument: Argument): JValue =>
    argument.kind === "setup" || argument.kind === "local"
      ? (argument.kind === "setup" ? setup : results).valueAt(argument.index)
      : constantOf(vm, argument);
  const from = (index: number): JValue => {
    cpu.thread.lastCall = cpu.thread.lastOwnCall = undefined;
    if (index >= statements.length) return then();
    const end = (result: Result): JValue => {
      journal.touch(results).all = [...results.all, result];
      return from("thrown" in result && !goesOn ? Infinity : index + 1);
    };
    journal.touch(results).begun = results.all.length + 1;
    return control.later(
      () => holding(vm, [...setup.values, ...results.values], () => perform(vm, statements[index], valueOf)),
      (value) => end({ value: resultTypeOf(statements[index]) === "V" ? undefined : value }),
      (thrown) => end({ thrown }),
    );
  };
  return control.later(() => from(0));
}

/** The descriptor of what a statement gives, or `V`. */
export function resultTypeOf(statement: Statement): string {
  if (statement.kind === "array") return statement.type;
  if (statement.kind === "new" || statement.kind === "stub") return `L${statement.owner};`;
  return statement.kind === "field" ? statement.descriptor : parseMethodType(statement.descriptor).returns;
}

/** The descriptors of what a statement takes, one for each of its arguments. */
export function parameterTypesOf(statement: Statement): readonly string[] {
  if (statement.kind === "array") return statement.args.map(() => statement.type.slice(1));
  const receiver = `L${statement.owner};`;
  if (statement.kind === "field") return statement.args.map(() => receiver);
  const { parameters } = parseMethodType(statement.descriptor);
  return statement.kind === "call" ? [receiver, ...parameters] : parameters;
}

/** Keeps the values alive for as long as `action` runs. */
function holding(vm: Vm, values: readonly JValue[], action: () => JValue): JValue {
  vm.control.later(action);
  vm.cpu.unwound.push(new NativeFrame(undefined, undefined, values));
  return undefined;
}

function constantOf(vm: Vm, argument: Extract<Argument, { kind: "constant" | "class" }>): JValue {
  if (argument.kind === "class") return vm.mirrors.of(typeOf(vm, argument.type));
  const { type, value } = argument;
  if (value === null) return null;
  if (type === "J") return BigInt(value);
  if (type.length > 1) return vm.strings.literal(String(value));
  return type === "F" ? Math.fround(Number(value)) : Number(value);
}

function typeOf(vm: Vm, descriptor: string): JClass {
  return vm.classes.resolveType(descriptor, vm.classes.platform("java/lang/Object"));
}

/** A detour starts it again, so it changes nothing before its class is ready. */
function perform(vm: Vm, statement: Statement, valueOf: (argument: Argument) => JValue): JValue {
  const { control, heap, initialiser } = vm;
  const types = parameterTypesOf(statement);
  const args = statement.args.map((argument, index) => cast(vm, valueOf(argument), types[index]));
  if (statement.kind === "array") {
    const array = heap.newArray(typeOf(vm, statement.type), args.length);
    args.forEach((value, index) => ((array.elements as JValue[])[index] = value));
    return array;
  }
  const owner = typeOf(vm, `L${statement.owner};`);
  if (statement.kind === "stub") return makeStub(vm, owner, statement, args, valueOf);
  if (statement.kind === "field") {
    const field = lookUpField(owner, statement);
    if (field === undefined) throw new JavaError("java/lang/NoSuchFieldError", statement.name);
    if (field.isStatic) initialiser.require(field.owner);
    return (field.isStatic ? field.owner.statics : nonNull(args[0] as Ref))[field.key];
  }
  const method = resolveMethod(owner, statement);
  if (statement.kind === "static") return control.call(method, args);
  if (statement.kind === "call") return control.call(selectMethod(nonNull(args[0] as Ref).type, method), args);
  initialiser.require(owner);
  const object = heap.allocate(owner);
  return control.call(method, [object, ...args], () => object);
}

function makeStub(
  vm: Vm,
  base: JClass,
  statement: StubStatement,
  args: readonly JValue[],
  valueOf: (argument: Argument) => JValue,
): JValue {
  const type = vm.part(Stubs).classOf(base, statement);
  vm.initialiser.require(type);
  const stub: JObject = vm.heap.allocate(type);
  Object.values(statement.answers).forEach((answer, index) => {
    const { key, descriptor } = type.fields[index];
    if (answer.kind !== "fresh") stub[key] = cast(vm, valueOf(answer), descriptor);
  });
  if (base.isInterface) return stub;
  const constructor = resolveMethod(base, { name: "<init>", descriptor: statement.descriptor });
  return vm.control.call(constructor, [stub, ...args], () => stub);
}

/** A result may be passed as a narrower type than it was declared with, as after a cast in Java. */
function cast(vm: Vm, value: JValue, descriptor: string): JValue {
  if (descriptor.length === 1) return nonNull(value as Ref);
  if (!isObject(value) || value.type.isSubtypeOf(typeOf(vm, descriptor))) return value;
  const wanted = typeNameOf(descriptor).replaceAll("/", ".");
  throw new JavaError("java/lang/ClassCastException", `class ${value.type.javaName} cannot be cast to class ${wanted}`);
}
