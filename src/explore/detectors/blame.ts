import type { JField, JMethod } from "../../vm/classes/runtime-class.js";
import { siteOfSpun } from "../../vm/dynamic/spun-classes.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access } from "../../vm/events.js";
import { Shadows } from "../../vm/heap/shadows.js";
import { isObject, JArray, type JObject, type JValue, type Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { Realm, realmOf } from "./realms.js";

/** Views and hashes that any reader may compute and store. */
const CACHE = /^(?:keySet|values|entrySet|navigableKeySet|descendingMap|\w+View|hash|hashCode)$/;
const CACHING_CLASS = "java/util/TreeMap$NavigableSubMap$EntrySetView";
const CONTAINER = /^java\/(?:util\/(?:Collection|Map)|lang\/AbstractStringBuilder)$/;
/** So many objects are looked at to tell whether something is part of a collection. */
const MAX_PARTS = 4096;

/** A call by which the program has entered one of the JDK's unsynchronised classes. */
export interface Call {
  readonly outer: Call | undefined;
  readonly method: JMethod;
  readonly site: Step;
  readonly args: readonly JValue[];
}

/** An access, with what is needed to blame it later. */
export interface Side {
  readonly isWrite: boolean;
  /** In the program's own code: the access itself if it `isDirect`, and otherwise the thread's last call. */
  readonly site: Step;
  readonly isDirect: boolean;
  readonly call: Call | undefined;
}

/** What two conflicting accesses are about, in the program's terms. */
export interface Culprit {
  readonly kind: "field" | "array" | "object";
  /** The field as `a.b.C.name`. Without one, the class of the object and the class that changes it. */
  readonly subject: string;
  /** The field itself, or the one that holds the array or object. */
  readonly field: JField | undefined;
  readonly object: JObject;
  /** For each side, its place and the JDK's method that is called there. */
  readonly places: readonly { readonly site: Step; readonly callee: JMethod | undefined }[];
}

interface Caller extends Stamped {
  call: Call | undefined;
}

interface Holder extends Stamped {
  field: JField | undefined;
  /** The static fields have been looked through for it. An object can race many times in one run. */
  isSearched: boolean;
}

/**
 * Traces accesses back to the program. What happens inside an `ArrayList` is blamed on the calls that led there, and
 * only if it is part of what those were given: the JDK's own caches use collections too. A listener passes on its
 * `watchesCallsOf`, `enter` and `leave`, and gives `sideOf` its plain accesses.
 */
export class Blame {
  private readonly callers: Caller[] = [];
  private readonly holders: Shadows<Holder>;
  private readonly caches = new Map<JField, boolean>();

  constructor(private readonly vm: Vm) {
    this.holders = new Shadows(vm, () => ({ epoch: 0, field: undefined, isSearched: false }));
  }

  watchesCallsOf({ owner }: JMethod): boolean {
    return realmOf(owner) === Realm.Unsynchronised;
  }

  enter(method: JMethod, args: readonly JValue[], thread: JThread): void {
    const caller = this.callerOf(thread);
    const { call: outer } = caller;
    const site = thread.lastCall;
    if (site !== undefined && isOwnCallOf(site, method, args[0]))
      this.vm.journal.touch(caller).call = { outer, method, site: placeOf(site), args };
    // It keeps the inner `leave` from ending the outer call.
    else if (outer?.method === method) this.vm.journal.touch(caller).call = { ...outer, outer };
  }

  leave(method: JMethod, thread: JThread): void {
    const caller = this.callerOf(thread);
    if (caller.call?.method === method) this.vm.journal.touch(caller).call = caller.call.outer;
  }

  /** Remembers which of the program's fields holds an array or a collection. Finals count. */
  noteHolder({ field, value }: Access): void {
    if (field === undefined || !isObject(value) || field.owner.hidden !== undefined) return;
    if (!(value instanceof JArray) && !isUnsynchronised(value)) return;
    if (!field.name.startsWith("val$")) this.hold(value, field);
  }

  /** Undefined if no conflict of the access could be the program's fault. `realm` is that of the access. */
  sideOf({ kind, field, site }: Access, realm: Realm, thread: JThread): Side | undefined {
    const isWrite = kind !== "read";
    if (field?.isFinal) return undefined;
    if (realm === Realm.Own) {
      const own = site !== undefined && realmOf(site.code.method.owner) === Realm.Own ? site : thread.lastOwnCall;
      return own && { isWrite, site: placeOf(own), isDirect: true, call: undefined };
    }
    const { call } = this.callerOf(thread);
    if (field === undefined ? call === undefined : realm !== Realm.Unsynchronised || this.isCache(field))
      return undefined;
    const own = thread.lastOwnCall ?? call?.site;
    return own === undefined || (isWrite && call === undefined)
      ? undefined
      : { isWrite, site: own, isDirect: false, call };
  }

  /** Undefined if the conflict is the JDK's own business. */
  culpritOf(target: JObject, field: JField | undefined, sides: readonly Side[]): Culprit | undefined {
    const calls = sides.map((side) => callOn(target, side));
    const places = sides.map(({ site }, index) => ({ site: calls[index]?.site ?? site, callee: calls[index]?.method }));
    if (field !== undefined && realmOf(field.owner) === Realm.Own)
      return { kind: "field", subject: subjectOf(field), field, object: target, places };
    const isBlamed = (side: Side, index: number): boolean => side.isDirect || calls[index] !== undefined;
    const writer = sides.findIndex((side, index) => side.isWrite && isBlamed(side, index));
    if (writer < 0) return undefined;
    const given = calls[writer]?.args.find((arg) => contains(arg, target)) as JObject | undefined;
    const object = sides.some(({ isDirect }) => isDirect) ? target : wholeOf(given ?? target);
    // A stream reads a collection with no call of the program's on it. Two formats may share a part that the JDK caches.
    const isOnObject = ({ isDirect }: Side, index: number): boolean =>
      isDirect || (calls[index]?.args.some((arg) => contains(arg, object)) ?? false);
    if (!isContainer(object) && !sides.every(isOnObject)) return undefined;
    const holder = this.holderOf(object);
    const user = places[writer].site.code.method.owner.javaName.replace(/\$.*/, "");
    const subject = holder ? subjectOf(holder) : `${typeNameOf(object)} in ${user}`;
    return { kind: object instanceof JArray ? "array" : "object", subject, field: holder, object, places };
  }

  /** A field also holds what its collection wraps, as a `HashSet` does a `HashMap`. */
  private hold(object: JObject, field: JField): void {
    const holder = this.holders.at(object, -1);
    if (holder.field !== undefined) return;
    this.vm.journal.touch(holder).field = field;
    for (const { owner, key } of object.type.instanceFields) {
      const value = object[key];
      if (isObject(value) && realmOf(owner) === Realm.Unsynchronised && isContainer(value)) this.hold(value, field);
    }
  }

  /** Static finals are read without an event, and any field may have been set before the first. */
  private holderOf(object: JObject): JField | undefined {
    const holder = this.holders.at(object, -1);
    if (holder.field !== undefined || holder.isSearched) return holder.field;
    const valueOf = ({ owner, key }: JField): JValue => owner.statics[key];
    const statics = [...this.vm.classes.all()]
      .filter((type) => realmOf(type) === Realm.Own)
      .flatMap(({ fields }) => fields.filter((field) => field.isStatic && contains(valueOf(field), object)))
      .sort((a, b) => (subjectOf(a) < subjectOf(b) ? -1 : 1));
    this.vm.journal.touch(holder).isSearched = true;
    return (holder.field = statics.find((field) => valueOf(field) === object) ?? statics.at(0));
  }

  private isCache(field: JField): boolean {
    let isCache = this.caches.get(field);
    if (isCache === undefined)
      this.caches.set(
        field,
        (isCache = field.isStatic || CACHE.test(field.name) || field.owner.name === CACHING_CLASS),
      );
    return isCache;
  }

  private callerOf({ id }: JThread): Caller {
    return (this.callers[id] ??= { epoch: 0, call: undefined });
  }
}

/** Such as `java.util.ArrayList` or `int[]`. */
export function typeNameOf({ type }: Pick<JObject, "type">): string {
  return type.component === undefined ? type.javaName : `${typeNameOf({ type: type.component })}[]`;
}

export function subjectOf({ owner, name }: JField | JMethod): string {
  return `${owner.javaName}.${name}`;
}

/** Code that is not watched leaves `lastCall` as it was, so that may be a call of something else. */
function isOwnCallOf({ code, method: named }: Step, method: JMethod, receiver: JValue): boolean {
  if (named?.name !== method.name || realmOf(code.method.owner) !== Realm.Own) return false;
  return (
    named === method ||
    (named.descriptor === method.descriptor && isObject(receiver) && receiver.type.isSubtypeOf(named.owner))
  );
}

/** What a method reference does is blamed on the place where it is written. */
function placeOf(site: Step): Step {
  return site.line > 0 ? site : (siteOfSpun(site.code.method.owner) ?? site);
}

function callOn(target: JObject, { call }: Side): Call | undefined {
  return call?.args.some((arg) => contains(arg, target)) ? call : undefined;
}

function isUnsynchronised({ type }: JObject): boolean {
  return type.ancestors.some((ancestor) => realmOf(ancestor) === Realm.Unsynchronised);
}

function isContainer({ type }: JObject): boolean {
  return [...type.allSupertypes].some(({ name }) => CONTAINER.test(name));
}

/** The collection behind an iterator or a view. */
function wholeOf(object: JObject): JObject {
  const outer = object.type.instanceFields.find(
    ({ name, owner }) => (name === "this$0" || name === "root") && owner.name.includes("$"),
  );
  const whole = outer && realmOf(outer.owner) === Realm.Unsynchronised ? object[outer.key] : undefined;
  return isObject(whole) ? wholeOf(whole) : object;
}

/** Whether `part` is reached from `whole` through arrays and the fields of unsynchronised classes. */
function contains(whole: JValue, part: JObject): boolean {
  if (!isObject(whole)) return false;
  const parts = new Set([whole]);
  for (const object of parts) {
    if (parts.has(part) || parts.size > MAX_PARTS) break;
    if (object instanceof JArray) {
      if (Array.isArray(object.elements))
        for (const element of object.elements.slice(0, MAX_PARTS) as JValue[])
          if (isObject(element)) parts.add(element);
      continue;
    }
    for (const { owner, key } of object.type.instanceFields) {
      const value = object[key];
      if (isObject(value) && realmOf(owner) === Realm.Unsynchronised) parts.add(value);
    }
  }
  return parts.has(part);
}
