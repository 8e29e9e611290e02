import { lookUpMethod, selectMethod } from "../../vm/classes/members.js";
import type { JClass, JMethod } from "../../vm/classes/runtime-class.js";
import {
  type Elements,
  isObject,
  JArray,
  type JObject,
  type JValue,
  type Ref,
  type RefArray,
} from "../../vm/heap/values.js";
import type { Stage } from "./stage.js";

// The Java tests describe values in the same words; see java/describing.ts.

export const MAX_DEPTH = 3;
export const MAX_ITEMS = 32;
export const MAX_CHARACTERS = 200;
/** Stands on both sides of an object's number. No other part of a description holds it. */
export const IDENTITY = "\0";
/** A line of a stack trace. It depends on who makes the call, and so is left out. */
export const FRAME = String.raw`(?:\r?\n)?\t+(?:at \S+\([^()]*\)|\.\.\. \d+ more)`;

const FRAMES = new RegExp(FRAME, "g");
const BOXES = /^java\/lang\/(?:Boolean|Byte|Character|Short|Integer|Long)$/;
const EQUALS = { name: "equals", descriptor: "(Ljava/lang/Object;)Z" };
const UNREADABLE = "something unreadable";

/** In ASCII, with all else escaped. */
export function quote(text: string, mark = '"'): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const shown = text.slice(0, MAX_CHARACTERS).replace(/[^ -~]|["'\\]/g, escape);
  return mark + shown + (text.length > MAX_CHARACTERS ? "..." : "") + mark;
}

/** Puts the values of one run into words that go by their meaning. It runs Java code, on the stage's main thread. */
export class Values {
  private readonly identities: JObject[] = [];

  constructor(
    private readonly stage: Stage,
    /** Of the setup's results. */
    private readonly names: readonly string[],
  ) {}

  /** Where order means nothing, `isOrdered` is false, and objects are not told apart. */
  describe(value: JValue, descriptor: string, depth = 0, isOrdered = true): string {
    if (isObject(value)) return this.object(value, depth, isOrdered);
    if (descriptor === "Z") return String(value !== 0);
    if (descriptor === "C") return quote(String.fromCharCode(Number(value)), "'");
    if (descriptor !== "F" && descriptor !== "D") return String(value);
    const { classes, strings } = this.stage.vm;
    const method = classes.platform("java/lang/String").methodNamed("valueOf", `(${descriptor})Ljava/lang/String;`);
    return strings.textOf(this.run(method, [value]) as JObject);
  }

  private object(object: JObject, depth: number, isOrdered: boolean): string {
    const { classes, heap, mirrors, strings } = this.stage.vm;
    const { type } = object;
    const is = (name: string): boolean => type.isSubtypeOf(classes.platform(name));
    const isOfJdk = type.origin.kind === "platform" && type.hidden === undefined;
    if (type.name === "java/lang/String") return quote(strings.textOf(object).replace(FRAMES, ""));
    if (BOXES.test(type.name)) return this.describe(heap.get(object, "value"), type.fieldNamed("value").descriptor);
    if (type.name === "java/lang/Class") return `${mirrors.classOf(object).javaName}.class`;
    if (is("java/lang/Enum")) return strings.textOf(heap.get<JObject>(object, "name"));
    if (isOfJdk && (is("java/lang/Number") || is("java/lang/CharSequence"))) {
      const text = this.call(object, "java/lang/Object", "toString");
      return isObject(text) ? quote(strings.textOf(text), is("java/lang/Number") ? "" : '"') : UNREADABLE;
    }
    const index = this.stage.setup.values.indexOf(object);
    if (index >= 0) return this.names[index];
    if (type.name === "java/util/Date")
      return `the date ${this.describe(this.call(object, type.name, "getTime"), "J")}`;
    const contents = depth < MAX_DEPTH && !isGenerated(type) ? this.contents(object, depth, isOrdered) : undefined;
    if (contents !== undefined) return contents;
    const name = isGenerated(type) ? "an object" : `a ${type.javaName.slice(type.javaName.lastIndexOf(".") + 1)}`;
    // Equal values may stand in for each other.
    const isValue = type.component !== undefined || lookUpMethod(type, EQUALS)?.owner.superclass !== undefined;
    if (isValue || !isOrdered) return name;
    if (!this.identities.includes(object)) this.identities.push(object);
    return `${name} ${IDENTITY}${this.identities.indexOf(object)}${IDENTITY}`;
  }

  private contents(object: JObject, depth: number, isOrdered: boolean): string | undefined {
    const { classes, heap } = this.stage.vm;
    const { type } = object;
    const is = (name: string): boolean => type.isSubtypeOf(classes.platform(name));
    const inner = (value: JValue, descriptor = "L"): string => this.describe(value, descriptor, depth + 1, isOrdered);
    const unordered = (value: JValue): string => this.describe(value, "L", depth + 1, false);
    const listed = (all: Elements, descriptor?: string): string => {
      const items: ArrayLike<JValue> = Array.isArray(all) ? all.filter((item) => !this.isFrame(item)) : all;
      const first = Array.from({ length: Math.min(items.length, MAX_ITEMS) }, (_, at) => inner(items[at], descriptor));
      return `[${abridged(first, items.length)}]`;
    };
    if (object instanceof JArray) return listed((object as JArray).elements, type.elementCode);
    if (type.name === "java/util/Optional") return `Optional[${inner(heap.get(object, "value"))}]`;
    if (is("java/util/Map$Entry")) {
      const [key, value] = ["getKey", "getValue"].map((name) => this.call(object, "java/util/Map$Entry", name));
      return key === undefined || value === undefined ? UNREADABLE : `${inner(key)}=${inner(value)}`;
    }
    const isMap = is("java/util/Map");
    if (!isMap && !is("java/util/Collection")) return undefined;
    const collection = isMap ? this.call(object, "java/util/Map", "entrySet") : object;
    const array = isObject(collection) ? this.call(collection, "java/util/Collection", "toArray") : undefined;
    if (!isObject(array)) return UNREADABLE;
    const { elements } = array as RefArray;
    if (!isMap && is("java/util/List")) return listed(elements);
    return `{${abridged(elements.map(unordered).sort().slice(0, MAX_ITEMS), elements.length)}}`;
  }

  private isFrame(item: Ref): boolean {
    if (item?.type.name !== "java/lang/String") return item?.type.name === "java/lang/StackTraceElement";
    const text = this.stage.vm.strings.textOf(item);
    return text !== "" && text.replace(FRAMES, "") === "";
  }

  /** Calls a method without parameters. Undefined if it does not return. */
  private call(receiver: JObject, owner: string, name: string): JValue {
    const { methods } = this.stage.vm.classes.platform(owner);
    const method = methods.find((each) => each.name === name && each.descriptor.startsWith("()")) as JMethod;
    return this.run(method, [receiver]);
  }

  private run(method: JMethod, args: readonly JValue[]): JValue {
    const { control } = this.stage.vm;
    const result = this.stage.aside(() =>
      control.call(method.isStatic ? method : selectMethod((args[0] as JObject).type, method), args),
    );
    return result !== undefined && "value" in result ? result.value : undefined;
  }
}

function abridged(first: readonly string[], count: number): string {
  return [...first, ...(count > first.length ? [`${count - first.length} more`] : [])].join(", ");
}

/** A lambda, a stub or a proxy, whose name means nothing. */
function isGenerated(type: JClass): boolean {
  return type.hidden !== undefined || type.superclass?.name === "java/lang/reflect/Proxy";
}
