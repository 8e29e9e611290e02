import { unqualified } from "../../classfile/class-names.js";
import { InitState, type JClass, type JField } from "../../vm/classes/runtime-class.js";
import { isObject, type JObject, type JValue } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";

const LONGEST_STRING = 40;
const BOXES = /^java\/lang\/(?:Boolean|Byte|Character|Short|Integer|Long|Float|Double)$/;

/** Such as `Inner`, `Outer$1` or `int[]`. */
export function simpleName(type: JClass): string {
  if (type.component) return `${simpleName(type.component)}[]`;
  if (type.hidden) return "lambda";
  return type.file?.nesting?.simpleName ?? unqualified(type.name);
}

export function quoted(text: string, longest = LONGEST_STRING): string {
  return JSON.stringify(text.length > longest ? `${text.slice(0, longest)}...` : text);
}

/** The names of the program's static final fields, by what they hold. Their reads are no events. */
export function constantsOf(vm: Vm): Map<JValue, string> {
  const types = [...vm.classes.all()]
    .filter(({ origin, initialisation }) => origin.kind === "application" && initialisation.state !== InitState.Pending)
    .sort((a, b) => (a.name < b.name ? 1 : -1));
  const fields = types.flatMap((type) => type.fields.filter(({ isStatic, isFinal }) => isStatic && isFinal).reverse());
  return new Map(fields.map(({ owner, key, name }) => [owner.statics[key], name]));
}

/**
 * Names the threads and objects of a trace, in the order in which it is asked. A name says whether there are others
 * of its sort, so a text is final only once every text has been asked for.
 */
export class Names {
  private readonly namesakes = new Map<string, unknown[]>();

  constructor(
    private readonly vm: Vm,
    /** What the source calls an object, where that is known. */
    private readonly nameOf: (object: JObject) => string | undefined,
  ) {}

  thread(thread: JThread): string {
    return this.numbered(this.vm.threads.nameOf(thread) || "unnamed", thread, false);
  }

  /** `descriptor` tells what the VM's numbers stand for. */
  value(value: JValue, descriptor: string): string {
    if (isObject(value)) return this.object(value);
    if (descriptor === "Z") return String(value !== 0);
    if (descriptor === "C") return `'${JSON.stringify(String.fromCharCode(Number(value))).slice(1, -1)}'`;
    const isFloating = descriptor === "F" || descriptor === "D";
    if (typeof value !== "number" || !isFloating) return String(value);
    if (Number.isInteger(value) && Math.abs(value) < 1e21) return `${Object.is(value, -0) ? "-" : ""}${value}.0`;
    return String(descriptor === "F" ? Number(value.toPrecision(7)) : value);
  }

  object(object: JObject): string {
    const { heap, mirrors, strings, threads } = this.vm;
    const { type } = object;
    const extend = (name: string): boolean => type.ancestors.at(1)?.name === name;
    if (type.name === "java/lang/String") return quoted(strings.textOf(object));
    if (type.name === "java/lang/Class") return `${simpleName(mirrors.classOf(object))}.class`;
    if (BOXES.test(type.name)) return this.value(heap.get(object, "value"), type.fieldNamed("value").descriptor);
    const thread = extend("java/lang/Thread") ? threads.of(object) : undefined;
    if (thread !== undefined) return this.thread(thread);
    const constant = extend("java/lang/Enum") ? heap.get(object, "name") : null;
    if (constant !== null) return strings.textOf(constant);
    if (type.hidden) return "a lambda";
    const name = this.nameOf(object);
    return this.numbered(name ?? simpleName(type), object, name === undefined);
  }

  /** A field goes without its object or class if that is the only one with such a field in the trace. */
  field(target: JObject, field: JField): string {
    const owner = field.isStatic ? simpleName(field.owner) : this.object(target);
    return this.among(`.${field.name}`, target).length > 1 ? `${owner}.${field.name}` : field.name;
  }

  private numbered(name: string, what: unknown, isAlwaysNumbered: boolean): string {
    const all = this.among(name, what);
    return isAlwaysNumbered || all.length > 1 ? `${name}#${all.indexOf(what) + 1}` : name;
  }

  private among(name: string, what: unknown): unknown[] {
    const all = this.namesakes.get(name) ?? [];
    if (!all.includes(what)) this.namesakes.set(name, all).get(name)?.push(what);
    return all;
  }
}
