import type { MethodModel } from "./method-table.js";

export type LockMode = "monitor" | "exclusive" | "read";

export type LockOperation =
  /** `try` holds the lock only if it returns true or a stamp other than zero. */
  | { readonly does: "acquire" | "try" | "release"; readonly mode: "exclusive" | "read" }
  /** Releases the lock in whichever mode it is held. */
  | { readonly does: "release-any" }
  /** Trades the current hold for one in this mode, if it returns a stamp other than zero. */
  | { readonly does: "convert"; readonly mode: "exclusive" | "read" }
  /** Starts a read that is checked afterwards, and so is as good as a read lock. */
  | { readonly does: "optimistic" }
  /** Returns one side of a read-write lock. */
  | { readonly does: "view"; readonly mode: "exclusive" | "read" | "both" }
  /** Asks whether the current thread holds the lock. */
  | { readonly does: "test"; readonly mode: LockMode };

const LOCK = "java.util.concurrent.locks.Lock";
const READ_WRITE = "java.util.concurrent.locks.ReadWriteLock";
const STAMPED = "java.util.concurrent.locks.StampedLock";
const GUAVA_MONITOR = "com.google.common.util.concurrent.Monitor";

export const LOCK_TYPES = `${LOCK} ${READ_WRITE} ${STAMPED} ${GUAVA_MONITOR}`;

export const LOCK_OPERATIONS: readonly MethodModel<LockOperation>[] = [
  { types: LOCK, methods: "lock lockInterruptibly", is: { does: "acquire", mode: "exclusive" } },
  { types: LOCK, methods: "tryLock", is: { does: "try", mode: "exclusive" } },
  { types: LOCK, methods: "unlock", is: { does: "release", mode: "exclusive" } },
  { types: LOCK, methods: "isHeldByCurrentThread", is: { does: "test", mode: "exclusive" } },
  { types: READ_WRITE, methods: "readLock", is: { does: "view", mode: "read" } },
  { types: READ_WRITE, methods: "writeLock", is: { does: "view", mode: "exclusive" } },
  { types: READ_WRITE, methods: "isWriteLockedByCurrentThread", is: { does: "test", mode: "exclusive" } },
  { types: STAMPED, methods: "writeLock writeLockInterruptibly", is: { does: "acquire", mode: "exclusive" } },
  { types: STAMPED, methods: "readLock readLockInterruptibly", is: { does: "acquire", mode: "read" } },
  { types: STAMPED, methods: "tryWriteLock", is: { does: "try", mode: "exclusive" } },
  { types: STAMPED, methods: "tryReadLock", is: { does: "try", mode: "read" } },
  { types: STAMPED, methods: "unlockWrite tryUnlockWrite", is: { does: "release", mode: "exclusive" } },
  { types: STAMPED, methods: "unlockRead tryUnlockRead", is: { does: "release", mode: "read" } },
  { types: STAMPED, methods: "unlock tryConvertToOptimisticRead", is: { does: "release-any" } },
  { types: STAMPED, methods: "tryConvertToWriteLock", is: { does: "convert", mode: "exclusive" } },
  { types: STAMPED, methods: "tryConvertToReadLock", is: { does: "convert", mode: "read" } },
  { types: STAMPED, methods: "tryOptimisticRead", is: { does: "optimistic" } },
  { types: STAMPED, methods: "asReadLock", is: { does: "view", mode: "read" } },
  { types: STAMPED, methods: "asWriteLock", is: { does: "view", mode: "exclusive" } },
  { types: STAMPED, methods: "asReadWriteLock", is: { does: "view", mode: "both" } },
  { types: "java.lang.Thread", methods: "holdsLock", is: { does: "test", mode: "monitor" } },
  // The overloads of these that take a timeout return a boolean, which makes them a `try`.
  {
    types: GUAVA_MONITOR,
    methods: "enter enterInterruptibly enterWhen enterWhenUninterruptibly",
    is: { does: "acquire", mode: "exclusive" },
  },
  {
    types: GUAVA_MONITOR,
    methods: "tryEnter tryEnterIf enterIf enterIfInterruptibly",
    is: { does: "try", mode: "exclusive" },
  },
  { types: GUAVA_MONITOR, methods: "leave", is: { does: "release", mode: "exclusive" } },
  { types: GUAVA_MONITOR, methods: "isOccupiedByCurrentThread", is: { does: "test", mode: "exclusive" } },
];

/** The platform declares these `synchronized`, and overrides copy the keyword without meaning anything by it. */
export const HABITUAL_MONITORS: readonly MethodModel<true>[] = [
  { types: "java.io.InputStream", methods: "mark reset", is: true },
  { types: "java.lang.Throwable", methods: "fillInStackTrace getCause initCause", is: true },
  { types: "java.lang.Thread", methods: "start", is: true },
];
