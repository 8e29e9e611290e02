import type { JField } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import type { Access } from "../../vm/events.js";
import { isObject, type JObject } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import { isOwnClass } from "../scope.js";

/** A field, an element, a whole array or a monitor. */
export interface Variable {
  readonly first: JThread;
  isShared: boolean;
  isWritten: boolean;
}

/** The slot that stands for an object's monitor, or for all the elements of an array. */
export const WHOLE = -1;

export function isContended({ isShared, isWritten }: Variable): boolean {
  return isShared && isWritten;
}

/** Which variables of one run more than one thread uses. It does not roll back. */
export class Sharing {
  private readonly variables = new WeakMap<JObject, Map<number, Variable>>();
  private readonly homes = new WeakMap<JObject, readonly [JField, Variable]>();
  private readonly locals = new WeakMap<JObject, string>();

  touch(target: JObject, slot: number, isWrite: boolean, thread: JThread): Variable {
    let slots = this.variables.get(target);
    if (slots === undefined) this.variables.set(target, (slots = new Map<number, Variable>()));
    let variable = slots.get(slot);
    if (variable === undefined) slots.set(slot, (variable = { first: thread, isShared: false, isWritten: false }));
    variable.isShared ||= variable.first !== thread;
    variable.isWritten ||= isWrite;
    return variable;
  }

  /** The JDK's accesses to an array count for all of it, since it copies in bulk. */
  access({ target, slot, kind, field, site, value }: Access, thread: JThread, isOwn: boolean): Variable {
    const variable = this.touch(target, isOwn || field ? slot : WHOLE, kind !== "read", thread);
    if (isOwn && field === undefined && site?.instruction?.op !== "invoke") this.noteLocal(target, site);
    const isNamed = field !== undefined && !/^(?:this|arg)\$/.test(field.name);
    if (isOwn && isNamed && kind === "read" && isObject(value) && !this.homes.has(value))
      this.homes.set(value, [field, variable]);
    return variable;
  }

  /** The object is the first operand of the instruction. */
  noteLocal(object: JObject, site: Step | undefined): void {
    const operand = site?.instruction?.args.at(0);
    const name = operand === undefined || this.locals.has(object) ? undefined : site?.code.body.nameOf(operand);
    if (name !== undefined && name !== "this") this.locals.set(object, name);
  }

  /**
   * What the source calls the object: the field that it was first read from, unless that may also have held another,
   * or else a local variable. An object of the user's is better known by its class, unless it is a constant.
   */
  nameOf(object: JObject): string | undefined {
    const [field, variable] = this.homes.get(object) ?? [];
    const home = field?.isFinal || !variable?.isWritten ? field : undefined;
    if (isOwnClass(object.type) && object.type.component === undefined && !home?.isStatic) return undefined;
    return home?.name.replace(/^val\$/, "") ?? this.locals.get(object);
  }
}
