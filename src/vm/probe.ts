import type { JField, JMethod } from "./classes/runtime-class.js";
import { Signal } from "./engine/cpu.js";
import type { Step } from "./engine/step.js";
import type { Access, Listener, Operation, Synchronisation } from "./events.js";
import type { JArray, JObject, JValue } from "./heap/values.js";
import type { Vm } from "./vm.js";

/** Brings operations to the scheduler before they happen, and to the listeners when they do. */
export class Probe {
  /** Whether anybody looks. Code that is hot tests this before it builds an event. */
  isOn = false;
  private listeners: readonly Listener[] = [];

  constructor(private readonly vm: Vm) {}

  /** Replaces the listeners. Methods that are no longer, or newly, watched are compiled anew. */
  listen(listeners: readonly Listener[]): void {
    this.listeners = listeners;
    this.refresh();
    this.vm.engine.reinstrument();
  }

  refresh(): void {
    this.isOn = this.listeners.length > 0 || this.vm.dispatcher.scheduler.preempts !== undefined;
  }

  showsAccesses(method: JMethod): boolean {
    return this.listeners.some((listener) => listener.access && (listener.watchesAccessesIn?.(method) ?? true));
  }

  showsCalls(method: JMethod): boolean {
    return this.listeners.some(
      (listener) => (listener.enter ?? listener.leave) && (listener.watchesCallsOf?.(method) ?? true),
    );
  }

  showsInstructions(method: JMethod): boolean {
    return this.listeners.some((listener) => listener.watchesInstructionsOf?.(method));
  }

  /** If true, the caller must do nothing and arrange to try again; that attempt is then let through. */
  preempts(operation: Operation): boolean {
    const { cpu, dispatcher } = this.vm;
    const { thread } = cpu;
    if (thread.pending !== undefined) {
      thread.pending = undefined;
      return false;
    }
    if (!dispatcher.scheduler.preempts?.(operation, thread)) return false;
    thread.pending = operation;
    cpu.signal = Signal.Unwinding;
    cpu.isYielding = true;
    return true;
  }

  announce(event: Synchronisation): void {
    for (const listener of this.listeners) listener.synchronise?.(event, this.vm.cpu.thread);
  }

  /** Asks the scheduler and, if the operation may go on, announces it. */
  passes(event: Synchronisation): boolean {
    if (this.preempts(event)) return false;
    this.announce(event);
    return true;
  }

  report(access: Access): void {
    for (const listener of this.listeners) listener.access?.(access, this.vm.cpu.thread);
  }

  /** An access that a native makes. */
  nativeAccess(
    kind: Access["kind"],
    target: JObject,
    slot: number,
    count: number,
    field: JField | undefined,
    isVolatile: boolean,
  ): Access {
    const { lastCall } = this.vm.cpu.thread;
    const site = lastCall?.target?.code === undefined ? lastCall : undefined;
    return { kind, target, slot, count, field, isVolatile, site, value: undefined };
  }

  calling(site: Step): void {
    const { thread } = this.vm.cpu;
    thread.lastCall = site;
    if (site.code.method.owner.origin.kind !== "platform" && site.line > 0) thread.lastOwnCall = site;
  }

  enter(method: JMethod, args: readonly JValue[]): void {
    for (const listener of this.listeners) listener.enter?.(method, args, this.vm.cpu.thread);
  }

  leave(method: JMethod, result: JValue): void {
    for (const listener of this.listeners) listener.leave?.(method, result, this.vm.cpu.thread);
  }

  execute(step: Step, registers: JValue[]): void {
    for (const listener of this.listeners) listener.execute?.(step, registers, this.vm.cpu.thread);
  }

  getField(site: Step, target: JObject): JValue {
    const field = site.field as JField;
    return this.read(accessAt(site, "read", target, field.slot, undefined), target[field.key]);
  }

  putField(site: Step, target: JObject, value: JValue): void {
    const field = site.field as JField;
    if (this.writes(accessAt(site, "write", target, field.slot, value)))
      this.vm.journal.touch(target)[field.key] = value;
  }

  load(site: Step, array: JArray, index: number): JValue {
    return this.read(accessAt(site, "read", array, index, undefined), array.elements[index]);
  }

  store(site: Step, array: JArray, index: number, value: JValue): void {
    if (!this.writes(accessAt(site, "write", array, index, value))) return;
    this.vm.journal.touchElements(array, index, index + 1);
    (array.elements as JValue[])[index] = value;
  }

  private read(access: Access, current: JValue): JValue {
    if (this.preempts(access)) return undefined;
    access.value = current;
    this.report(access);
    return access.value;
  }

  private writes(access: Access): boolean {
    if (this.preempts(access)) return false;
    this.report(access);
    return true;
  }
}

function accessAt(site: Step, kind: Access["kind"], target: JObject, slot: number, value: JValue): Access {
  const { field } = site;
  return { kind, target, slot, count: 1, field, isVolatile: field !== undefined && field.isVolatile, site, value };
}
