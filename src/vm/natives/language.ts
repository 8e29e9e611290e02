import type { JClass } from "../classes/runtime-class.js";
import { JavaError, nonNull } from "../engine/interruptions.js";
import { JArray, type JObject, type PrimitiveElements, type Ref } from "../heap/values.js";
import { NANOS_PER_MILLI } from "../threads/clock.js";
import type { Vm } from "../vm.js";
import { type Native, type NativeLibrary, RETRY } from "./native.js";

/** Below this, a loop is quicker than making a view of the source. */
const BULK_COPY = 48;

/** Objects, arrays and strings. */
export const LANGUAGE: NativeLibrary = {
  "java/lang/Object": (vm) => {
    const wait: Native = (self: JObject, millis: bigint) => {
      if (millis < 0n) throw new JavaError("java/lang/IllegalArgumentException", "timeout value is negative");
      return vm.monitors.wait(self, millis === 0n ? undefined : vm.clock.now + millis * NANOS_PER_MILLI);
    };
    return {
      getClass: (self: JObject) => vm.mirrors.of(self.type),
      hashCode: (self: JObject) => vm.heap.identityHash(self),
      clone: (self: JObject) => clone(vm, self),
      notify: (self: JObject) => vm.monitors.notify(self, false),
      notifyAll: (self: JObject) => vm.monitors.notify(self, true),
      [vm.classes.platform("java/lang/Object").declaredMethod("wait0") ? "wait0" : "wait(J)V"]: wait,
    };
  },
  "java/lang/System": (vm) => ({
    identityHashCode: (object: Ref) => (object === null ? 0 : vm.heap.identityHash(object)),
    arraycopy: (from: Ref, start: number, to: Ref, target: number, count: number) =>
      copy(vm, nonNull(from), start, nonNull(to), target, count),
  }),
  "java/lang/String": ({ strings }) => ({ intern: (self: JObject) => strings.intern(self) }),
  "java/lang/StringUTF16": () => ({ isBigEndian: () => false }),
  "jdk/internal/util/ArraysSupport": () => ({
    // The complement says how many elements are left to the caller's plain loop, which is the quicker one here.
    vectorizedMismatch: (_a: Ref, _aOffset: bigint, _b: Ref, _bOffset: bigint, length: number) => ~length,
  }),
  "java/lang/ref/Reference": (vm) => ({
    ...referentNatives(vm),
    getAndClearReferencePendingList: () => vm.collector.takePending(),
    hasReferencePendingList: () => vm.collector.hasPending,
    waitForReferencePendingList: () => vm.threads.block({ kind: "references" }, () => undefined),
  }),
  "java/lang/ref/PhantomReference": referentNatives,
  "java/lang/ref/Finalizer": () => ({ isFinalizationEnabled: () => false }),
};

function referentNatives({ classes, journal }: Vm): Record<string, Native> {
  const { key } = classes.platform("java/lang/ref/Reference").fieldNamed("referent");
  return {
    refersTo0: (self: JObject, other: Ref) => self[key] === other,
    clear0: (self: JObject) => void (journal.touch(self)[key] = null),
  };
}

function clone(vm: Vm, original: JObject): JObject | typeof RETRY {
  const { classes, heap, probe } = vm;
  const { type } = original;
  if (original instanceof JArray) {
    if (probe.isOn && !accessesInBulk(vm, [["read", original, 0]], original.length)) return RETRY;
    return heap.wrap(type, (original as JArray).elements.slice());
  }
  if (!type.isSubtypeOf(classes.platform("java/lang/Cloneable")))
    throw new JavaError("java/lang/CloneNotSupportedException", type.javaName);
  const copied = heap.allocate(type);
  for (const { key } of type.instanceFields) copied[key] = original[key];
  return copied;
}

function copy(
  vm: Vm,
  source: JObject,
  start: number,
  destination: JObject,
  target: number,
  count: number,
): void | typeof RETRY {
  const [from, to] = [source as JArray, destination as JArray];
  if (from.type.elementCode !== to.type.elementCode || !(source instanceof JArray)) throw mismatch(from.type, to.type);
  if ((start | target | count) < 0 || start + count > from.length || target + count > to.length)
    throw outOfRange(from, start, to, target, count);
  if (count === 0) return;
  if (
    vm.probe.isOn &&
    !accessesInBulk(
      vm,
      [
        ["write", to, target],
        ["read", from, start],
      ],
      count,
    )
  )
    return RETRY;
  vm.journal.touchElements(to, target, target + count);
  if (from.type.elementCode === "L")
    return copyReferences(from as JArray<Ref[]>, start, to as JArray<Ref[]>, target, count);
  const [values, places] = [from.elements as Int8Array, to.elements as Int8Array];
  if (from === to) places.copyWithin(target, start, start + count);
  else if (count === from.length) places.set(values, target);
  else if (count >= BULK_COPY) places.set(values.subarray(start, start + count), target);
  else if (from.type.elementBytes === 1)
    for (let index = 0; index < count; index++) places[target + index] = values[start + index];
  else copyEach(values, start, places, target, count);
}

/** Apart from the loop for bytes, which then stays monomorphic. */
function copyEach(
  values: PrimitiveElements,
  start: number,
  places: PrimitiveElements,
  target: number,
  count: number,
): void {
  for (let index = 0; index < count; index++) places[target + index] = values[start + index];
}

function copyReferences(from: JArray<Ref[]>, start: number, to: JArray<Ref[]>, target: number, count: number): void {
  const [values, places] = [from.elements, to.elements];
  if (from === to && start < target) {
    for (let index = count - 1; index >= 0; index--) places[target + index] = values[start + index];
    return;
  }
  const component = from.type.isSubtypeOf(to.type) ? undefined : to.type.component;
  for (let index = 0; index < count; index++) {
    const value = values[start + index];
    if (component !== undefined && value !== null && !value.type.isSubtypeOf(component)) {
      const source = from.type.component as JClass;
      const message = component.isSubtypeOf(source)
        ? `element type mismatch: can not cast one of the elements of ${source.javaName}[] to the type of the destination array, ${component.javaName}`
        : `type mismatch: can not copy ${source.javaName}[] into ${component.javaName}[]`;
      throw new JavaError("java/lang/ArrayStoreException", `arraycopy: ${message}`);
    }
    places[target + index] = value;
  }
}

/** The copy is one step, which the scheduler may put off for either side's sake. */
function accessesInBulk(
  { probe, cpu }: Vm,
  sides: readonly (readonly ["read" | "write", JObject, number])[],
  count: number,
): boolean {
  const accesses = sides.map(([kind, array, start]) => probe.nativeAccess(kind, array, start, count, undefined, false));
  const wasStopped = cpu.thread.pending !== undefined;
  if (wasStopped ? probe.preempts(accesses[0]) : accesses.some((access) => probe.preempts(access))) return false;
  for (const access of accesses.toReversed()) probe.report(access);
  return true;
}

function elementName({ component }: JClass): string {
  return component?.primitive ? component.name : "object array";
}

function mismatch(from: JClass, to: JClass): JavaError {
  const [side, type] = from.component === undefined ? ["source", from] : ["destination", to];
  const message =
    type.component === undefined
      ? `${side} type ${type.javaName} is not an array`
      : `type mismatch: can not copy ${elementName(from)}[] into ${elementName(to)}[]`;
  return new JavaError("java/lang/ArrayStoreException", `arraycopy: ${message}`);
}

function outOfRange(from: JArray, start: number, to: JArray, target: number, count: number): JavaError {
  const beyond = (what: string, index: number, { type, length }: JArray): string =>
    `${what} index ${index} out of bounds for ${elementName(type)}[${length}]`;
  let message =
    start + count > from.length
      ? beyond("last source", start + count, from)
      : beyond("last destination", target + count, to);
  if (start < 0) message = beyond("source", start, from);
  else if (target < 0) message = beyond("destination", target, to);
  else if (count < 0) message = `length ${count} is negative`;
  return new JavaError("java/lang/ArrayIndexOutOfBoundsException", `arraycopy: ${message}`);
}
