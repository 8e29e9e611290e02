import type { MethodModel } from "./method-table.js";

const JUC = "java.util.concurrent";
const COLLECTIONS = "java.util.Collection java.util.Map java.util.Dictionary";

export const CONDITION = `${JUC}.locks.Condition`;

export type SignalKind = "wait" | "notify-one" | "notify-all";

export const CONDITION_SIGNALS: readonly MethodModel<SignalKind>[] = [
  { types: CONDITION, methods: "await awaitNanos awaitUntil awaitUninterruptibly", is: "wait" },
  { types: CONDITION, methods: "signal", is: "notify-one" },
  { types: CONDITION, methods: "signalAll", is: "notify-all" },
];

/** By name and descriptor, since any class may overload these final methods of `Object`. */
export const MONITOR_SIGNALS: ReadonlyMap<string, SignalKind> = new Map([
  ["wait()V", "wait"],
  ["wait(J)V", "wait"],
  ["wait(JI)V", "wait"],
  ["notify()V", "notify-one"],
  ["notifyAll()V", "notify-all"],
]);

/** These wait on the monitor of their first argument. */
export const MONITOR_WAIT_HELPERS: readonly MethodModel<true>[] = [
  { types: `${JUC}.TimeUnit`, methods: "timedWait", is: true },
];

/** The platform calls these in a loop that tests the condition. */
export const CALLED_IN_A_LOOP: readonly MethodModel<true>[] = [
  { types: `${JUC}.ForkJoinPool$ManagedBlocker`, methods: "block", is: true },
];

/** Their results tell nothing of what another thread has done to the program's data. */
export const STATELESS_TYPES = `java.lang.System java.lang.Math java.lang.Boolean java.lang.Number java.time.Duration
  java.time.Instant java.time.Clock java.util.Date ${JUC}.TimeUnit java.util.logging.Logger org.slf4j.Logger
  org.apache.commons.logging.Log org.apache.logging.log4j.Logger`;

export const STATELESS_METHODS: readonly MethodModel<true>[] = [
  { types: "java.lang.Thread", methods: "currentThread interrupted isInterrupted holdsLock sleep yield", is: true },
  { types: "java.io.PrintStream", methods: "print println printf", is: true },
  { types: "java.lang.Throwable", methods: "printStackTrace", is: true },
  { types: "java.lang.StringBuilder", methods: "<init> append toString", is: true },
];

/** What the result of a call says of its receiver's contents. */
export type Measure =
  /** The size or the value itself, or something that is null, zero or false where they are. */
  | "amount"
  | "emptiness"
  /** Whether the argument is among them. */
  | "membership";

export const MEASURES: readonly MethodModel<Measure>[] = [
  { types: COLLECTIONS, methods: "size peek peekFirst peekLast poll pollFirst pollLast firstEntry", is: "amount" },
  { types: COLLECTIONS, methods: "isEmpty empty", is: "emptiness" },
  { types: "java.util.Collection", methods: "contains", is: "membership" },
  { types: "java.util.Map java.util.Dictionary", methods: "containsKey get remove", is: "membership" },
];

/** These throw if the collection is empty. */
export const ELEMENT_READS: readonly MethodModel<true>[] = [
  {
    types: "java.util.Collection",
    methods: "get getFirst getLast element elementAt firstElement lastElement first last",
    is: true,
  },
];

/** Which way a call moves the size of a collection, or the value of an atomic. */
export type Trend = "up" | "down" | "to-zero";

export const TRENDS: readonly MethodModel<Trend>[] = [
  {
    types: COLLECTIONS,
    methods: `add addAll addFirst addLast addElement insertElementAt offer offerFirst offerLast push put putAll
      putIfAbsent putFirst putLast`,
    is: "up",
  },
  {
    types: COLLECTIONS,
    methods: `remove removeFirst removeLast removeAll removeIf removeElement removeElementAt retainAll poll pollFirst
      pollLast pollFirstEntry pollLastEntry pop take`,
    is: "down",
  },
  { types: COLLECTIONS, methods: "clear removeAllElements drainTo", is: "to-zero" },
  { types: "java.lang.Number", methods: "incrementAndGet getAndIncrement", is: "up" },
  { types: "java.lang.Number", methods: "decrementAndGet getAndDecrement", is: "down" },
];

/** Synchronisers that wait inside: the calls that block until one of `until` is made on the same object. */
export const HAND_OFFS: readonly MethodModel<{ readonly until: string }>[] = [
  { types: `${JUC}.CountDownLatch`, methods: "await", is: { until: "countDown" } },
  { types: `${JUC}.Semaphore`, methods: "acquire acquireUninterruptibly", is: { until: "release" } },
  {
    types: `${JUC}.BlockingQueue`,
    methods: "take takeFirst takeLast",
    is: { until: "put putFirst putLast offer offerFirst offerLast add addFirst addLast addAll push transfer" },
  },
  { types: `${JUC}.CompletableFuture`, methods: "get join", is: { until: "complete completeExceptionally cancel" } },
];
