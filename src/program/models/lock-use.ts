import type { MethodModel } from "./method-table.js";

const JUC = "java.util.concurrent";
const LOCKS = `${JUC}.locks`;

const UPDATERS = ["Integer", "Long", "Reference"].map((name) => `Atomic${name}FieldUpdater`);

export const STAMPED_LOCK = `${LOCKS}.StampedLock`;
export const BOXED_TYPES = ["Boolean", "Byte", "Character", "Short", "Integer", "Long", "Float", "Double"]
  .map((name) => `java.lang.${name}`)
  .join(" ");

/** Their result is true, or not zero, if the current thread holds the lock in this mode. */
export const HOLD_TESTS: readonly MethodModel<"exclusive" | "read" | "any">[] = [
  {
    types: `${LOCKS}.Lock ${LOCKS}.ReadWriteLock ${STAMPED_LOCK} com.google.common.util.concurrent.Monitor`,
    methods: `isHeldByCurrentThread isLocked getHoldCount isWriteLocked isWriteLockedByCurrentThread getWriteHoldCount
      isWriteLockStamp isOccupied isOccupiedByCurrentThread`,
    is: "exclusive",
  },
  {
    types: `${LOCKS}.ReadWriteLock ${STAMPED_LOCK}`,
    methods: "getReadHoldCount getReadLockCount isReadLocked isReadLockStamp",
    is: "read",
  },
  { types: STAMPED_LOCK, methods: "isLockStamp", is: "any" },
];

/** Calls that fail only for want of memory, or on a null. */
export const HARMLESS_CALLS: readonly MethodModel<true>[] = [
  { types: "java.lang.Object", methods: "getClass notify notifyAll equals hashCode toString", is: true },
  { types: `${LOCKS}.Condition`, methods: "signal signalAll awaitUninterruptibly", is: true },
  { types: `${LOCKS}.Lock`, methods: "newCondition hasWaiters hasQueuedThreads getQueueLength", is: true },
  { types: `${LOCKS}.LockSupport`, methods: "unpark park parkNanos", is: true },
  { types: STAMPED_LOCK, methods: "validate", is: true },
  { types: `${JUC}.CountDownLatch ${JUC}.Semaphore`, methods: "countDown release", is: true },
  { types: `${JUC}.TimeUnit`, methods: "toNanos toMicros toMillis toSeconds convert", is: true },
  { types: "java.lang.System", methods: "nanoTime currentTimeMillis identityHashCode", is: true },
  { types: "java.lang.Math", methods: "min max abs", is: true },
  { types: "java.lang.Enum", methods: "ordinal name", is: true },
  { types: "java.lang.Class", methods: "getName getSimpleName", is: true },
  { types: "java.lang.ref.Reference", methods: "get clear", is: true },
  { types: "java.lang.ThreadLocal", methods: "get set remove", is: true },
  {
    types: "java.lang.Thread",
    methods: "currentThread interrupt interrupted isInterrupted isAlive getName getId holdsLock yield onSpinWait",
    is: true,
  },
  { types: "java.lang.Throwable", methods: "<init> getMessage getCause printStackTrace addSuppressed", is: true },
  { types: "java.lang.String", methods: "valueOf length isEmpty", is: true },
  { types: "java.lang.StringBuilder java.lang.StringBuffer", methods: "<init> append", is: true },
  { types: "java.io.PrintStream", methods: "print println", is: true },
  { types: "java.util.Collection java.util.Map", methods: "<init> size isEmpty clear contains iterator", is: true },
  {
    types: "java.util.Map",
    methods: "get getOrDefault containsKey containsValue remove keySet values entrySet",
    is: true,
  },
  { types: "java.util.Queue", methods: "poll pollFirst pollLast peek peekFirst peekLast", is: true },
  { types: "java.nio.Buffer", methods: "clear flip rewind remaining hasRemaining capacity", is: true },
  { types: "java.util.Iterator", methods: "hasNext", is: true },
  {
    types: BOXED_TYPES,
    methods: "valueOf booleanValue byteValue charValue shortValue intValue longValue floatValue doubleValue",
    is: true,
  },
  {
    types: ["AtomicBoolean", "AtomicInteger", "AtomicLong", "AtomicReference", "LongAdder", ...UPDATERS]
      .map((name) => `${JUC}.atomic.${name}`)
      .join(" "),
    methods: `get set lazySet getAndSet compareAndSet incrementAndGet decrementAndGet getAndIncrement getAndDecrement
      addAndGet getAndAdd increment decrement add sum`,
    is: true,
  },
  { types: "kotlin.jvm.internal.Intrinsics", methods: "checkNotNullExpressionValue areEqual", is: true },
  { types: "kotlin.jvm.internal.InlineMarker", methods: "finallyStart finallyEnd", is: true },
  { types: "java.util.Optional", methods: "empty ofNullable isPresent isEmpty orElse", is: true },
];

/** The packages of the platform whose calls fail in a working program, with a checked exception. */
export const FALLIBLE_PACKAGES =
  "java.io java.net java.nio.channels java.nio.file java.sql java.rmi java.security javax";

/** Types with their own way to wait and to wake, for which the methods of `Object` are easily mistaken. */
export const OWN_SIGNALS: readonly { readonly type: string; readonly wait: string; readonly wake: string }[] = [
  { type: `${LOCKS}.Condition`, wait: "await()", wake: "signal() or signalAll()" },
  { type: `${LOCKS}.Lock`, wait: "await() on one of its conditions", wake: "signal() on one of its conditions" },
  { type: `${JUC}.CountDownLatch`, wait: "await()", wake: "countDown()" },
  { type: `${JUC}.CyclicBarrier`, wait: "await()", wake: "await()" },
  { type: `${JUC}.Semaphore`, wait: "acquire()", wake: "release()" },
];
