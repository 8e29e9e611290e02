import type { MethodModel } from "./method-table.js";

const ATOMIC_TYPES = ["Boolean", "Integer", "Long", "Reference", "IntegerArray", "LongArray", "ReferenceArray"]
  .map((name) => `java.util.concurrent.atomic.Atomic${name}`)
  .join(" ");

/** `updates` reads and writes in one step, and `compares` writes only if what it expects is still there. */
export type AtomicOperation = "reads" | "writes" | "updates" | "compares";

export const ATOMIC_OPERATIONS: readonly MethodModel<AtomicOperation>[] = [
  { types: ATOMIC_TYPES, methods: "get getAcquire getPlain getOpaque intValue longValue", is: "reads" },
  { types: ATOMIC_TYPES, methods: "set lazySet setRelease setPlain setOpaque", is: "writes" },
  {
    types: ATOMIC_TYPES,
    methods: `getAndSet getAndIncrement getAndDecrement getAndAdd incrementAndGet decrementAndGet addAndGet
      getAndUpdate updateAndGet getAndAccumulate accumulateAndGet`,
    is: "updates",
  },
  {
    types: ATOMIC_TYPES,
    methods: "compareAndSet weakCompareAndSet weakCompareAndSetPlain weakCompareAndSetVolatile compareAndExchange",
    is: "compares",
  },
  { types: "java.util.Map", methods: "putIfAbsent replace computeIfAbsent computeIfPresent", is: "compares" },
  { types: "java.util.Map", methods: "compute merge", is: "updates" },
  { types: "java.util.concurrent.CopyOnWriteArrayList", methods: "addIfAbsent addAllAbsent", is: "compares" },
];
