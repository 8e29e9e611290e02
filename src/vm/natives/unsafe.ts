import { ACC_ABSTRACT } from "../../classfile/access-flags.js";
import { InitState } from "../classes/runtime-class.js";
import { JavaError, nonNull } from "../engine/interruptions.js";
import { ARRAY_BASE, offsetOf, Places } from "../heap/places.js";
import type { JObject, JValue, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { type Native, type NativeLibrary, nothingToDo, RETRY } from "./native.js";
import { fieldOf } from "./reflected.js";

const TYPES = {
  Boolean: "Z",
  Byte: "B",
  Char: "C",
  Short: "S",
  Int: "I",
  Long: "J",
  Float: "F",
  Double: "D",
  Reference: "L",
};

export const UNSAFE: NativeLibrary = {
  "jdk/internal/misc/Unsafe": (vm) => {
    const { control, heap, initialiser, memory, mirrors } = vm;
    const places = new Places(vm);
    return {
      ...accessors(vm, places),
      objectFieldOffset0: (_: JObject, field: JObject) => offsetOf(fieldOf(vm, field)),
      staticFieldOffset0: (_: JObject, field: JObject) => offsetOf(fieldOf(vm, field)),
      staticFieldBase0: (_: JObject, field: JObject) => heap.get(field, "clazz"),
      objectFieldOffset1(_: JObject, mirror: Ref, name: JObject) {
        const text = vm.strings.textOf(name);
        const field = mirrors.classOf(mirror).fields.find((declared) => declared.name === text);
        if (field === undefined) throw new JavaError("java/lang/InternalError", text);
        return offsetOf(field);
      },
      arrayBaseOffset0: () => ARRAY_BASE,
      arrayIndexScale0: (_: JObject, mirror: Ref) => mirrors.classOf(mirror).elementBytes,
      shouldBeInitialized0: (_: JObject, mirror: Ref) =>
        mirrors.classOf(mirror).initialisation.state !== InitState.Done,
      ensureClassInitialized0: (_: JObject, mirror: Ref) => initialiser.require(mirrors.classOf(mirror)),
      allocateInstance(_: JObject, mirror: Ref) {
        const type = mirrors.classOf(mirror);
        if (type.access & ACC_ABSTRACT || type.isInterface)
          throw new JavaError("java/lang/InstantiationException", type.javaName);
        if (type.name === "java/lang/Class") throw new JavaError("java/lang/IllegalAccessException", type.javaName);
        initialiser.require(type);
        return heap.allocate(type);
      },
      throwException: (_: JObject, exception: Ref) => control.throwObject(nonNull(exception)),
      allocateMemory0: (_: JObject, size: bigint) => memory.allocate(Number(size)),
      freeMemory0: (_: JObject, address: bigint) => memory.free(address),
      reallocateMemory0(_: JObject, old: bigint, size: bigint) {
        const address = memory.allocate(Number(size));
        if (address === 0n) return address;
        memory.write(address, memory.read(old, Math.min(Number(size), memory.locate(old, 0).block.length)));
        memory.free(old);
        return address;
      },
      setMemory0: (_: JObject, base: Ref, offset: bigint, size: bigint, value: number) =>
        void places.bytesAt(base, offset, Number(size), true).fill(value & 0xff),
      copyMemory0: (_: JObject, from: Ref, start: bigint, to: Ref, target: bigint, size: bigint) =>
        places.bytesAt(to, target, Number(size), true).set(places.bytesAt(from, start, Number(size), false)),
      copySwapMemory0(_: JObject, from: Ref, start: bigint, to: Ref, target: bigint, size: bigint, unit: bigint) {
        const bytes = places.bytesAt(to, target, Number(size), true);
        bytes.set(places.bytesAt(from, start, Number(size), false));
        bytes[unit === 2n ? "swap16" : unit === 4n ? "swap32" : "swap64"]();
      },
      // -1 says that there is none.
      getLoadAverage0: () => -1,
      fullFence: nothingToDo,
      loadFence: nothingToDo,
      storeFence: nothingToDo,
    };
  },
};

function accessors({ probe }: Vm, places: Places): Record<string, Native> {
  /** `change` gives the new value, or undefined for none. The result is the old one. */
  const access = (
    kind: "read" | "write" | "update",
    code: string,
    isVolatile: boolean,
    base: Ref,
    offset: bigint,
    change?: (old: JValue) => JValue,
  ): JValue | typeof RETRY => {
    const place = places.locate(base, offset, code);
    const event = probe.isOn
      ? probe.nativeAccess(kind, place.target, place.slot, place.count, place.field, isVolatile)
      : undefined;
    if (event !== undefined && probe.preempts(event)) return RETRY;
    const old = places.read(place, code);
    const value = change?.(old);
    if (event !== undefined) probe.report(Object.assign(event, { value: kind === "read" ? old : value }));
    if (value !== undefined) places.write(place, code, value);
    return old;
  };
  const natives: Record<string, Native> = {};
  for (const [name, code] of Object.entries(TYPES)) {
    const type = code === "L" ? "Ljava/lang/Object;" : code;
    for (const [suffix, isVolatile] of [
      ["", false],
      ["Volatile", true],
    ] as const) {
      natives[`get${name}${suffix}(Ljava/lang/Object;J)${type}`] = (_: JObject, base: Ref, offset: bigint) =>
        access("read", code, isVolatile, base, offset);
      natives[`put${name}${suffix}(Ljava/lang/Object;J${type})V`] = (
        _: JObject,
        base: Ref,
        offset: bigint,
        value: JValue,
      ) => access("write", code, isVolatile, base, offset, () => value);
    }
    // In Java, those for bytes and shorts go through the word around them, which may not exist or be another's.
    if (!"BSIJL".includes(code)) continue;
    const exchange = (_: JObject, base: Ref, offset: bigint, expected: JValue, value: JValue): JValue | typeof RETRY =>
      access("update", code, true, base, offset, (old) => (old === expected ? value : undefined));
    natives[`compareAndExchange${name}`] = exchange;
    natives[`compareAndSet${name}`] = (self: JObject, base: Ref, offset: bigint, expected: JValue, value: JValue) => {
      const old = exchange(self, base, offset, expected, value);
      return old === RETRY ? old : old === expected;
    };
    // In Java these are loops, whose retries a search would have to explore.
    natives[`getAndSet${name}`] = (_: JObject, base: Ref, offset: bigint, value: JValue) =>
      access("update", code, true, base, offset, () => value);
  }
  natives.getAndAddInt = (_: JObject, base: Ref, offset: bigint, delta: number) =>
    access("update", "I", true, base, offset, (old) => ((old as number) + delta) | 0);
  natives.getAndAddLong = (_: JObject, base: Ref, offset: bigint, delta: bigint) =>
    access("update", "J", true, base, offset, (old) => BigInt.asIntN(64, (old as bigint) + delta));
  return natives;
}
