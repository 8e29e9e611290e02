import type { MethodModel } from "./method-table.js";

const JUC = "java.util.concurrent";
const STREAM = "java.util.stream.BaseStream";
const ATOMICS = ["Boolean", "Integer", "Long", "Reference", "IntegerArray", "LongArray", "ReferenceArray"]
  .concat("IntegerFieldUpdater", "LongFieldUpdater", "ReferenceFieldUpdater")
  .map((name) => `${JUC}.atomic.Atomic${name}`)
  .join(" ");

/** What a method does with a callback that it is given. */
export type CallbackUse =
  /** Runs it before returning, or as part of a sequential stream, which ends in the same statement as a rule. */
  | "runs"
  /** Runs it on another thread. */
  | "spawns"
  /** Runs it on another thread, and waits for it. */
  | "spawns-and-joins"
  /** Returns, or is the constructor of, an object that runs it: what happens to that object happens to it. */
  | "wraps"
  /** Runs it on whichever thread finishes some other work. */
  | "defers"
  | "keeps";

export const CALLBACK_USES: readonly MethodModel<CallbackUse>[] = [
  { types: `${JUC}.ExecutorService`, methods: "invokeAll invokeAny", is: "spawns-and-joins" },
  { types: `${JUC}.ForkJoinPool`, methods: "invoke", is: "spawns-and-joins" },
  {
    types: `${JUC}.Executor`,
    methods: "execute submit schedule scheduleAtFixedRate scheduleWithFixedDelay",
    is: "spawns",
  },
  { types: `${JUC}.CompletionService`, methods: "submit", is: "spawns" },
  { types: "java.util.Timer", methods: "schedule scheduleAtFixedRate", is: "spawns" },
  { types: "java.lang.Thread java.lang.Thread$Builder", methods: "start startVirtualThread", is: "spawns" },
  { types: "kotlin.concurrent.ThreadsKt", methods: "thread thread$default", is: "spawns" },
  { types: "java.lang.Runtime", methods: "addShutdownHook", is: "spawns" },
  { types: `${JUC}.ForkJoinTask ${JUC}.StructuredTaskScope`, methods: "fork", is: "spawns" },
  {
    types: `${JUC}.CompletionStage`,
    methods: `runAsync supplyAsync completeAsync thenRunAsync thenApplyAsync thenAcceptAsync thenComposeAsync
      thenCombineAsync whenCompleteAsync handleAsync exceptionallyAsync`,
    is: "spawns",
  },
  {
    types: `${JUC}.CompletionStage`,
    methods: "thenRun thenApply thenAccept thenCompose thenCombine whenComplete handle exceptionally",
    is: "defers",
  },
  { types: `java.lang.Thread ${JUC}.FutureTask`, methods: "<init>", is: "wraps" },
  { types: `${JUC}.ThreadFactory java.lang.Thread$Builder`, methods: "newThread unstarted", is: "wraps" },
  { types: `${JUC}.Executors`, methods: "callable", is: "wraps" },
  {
    types: "java.util.Comparator",
    methods: "comparing comparingInt comparingLong comparingDouble reversed",
    is: "wraps",
  },
  { types: "java.util.Comparator", methods: "thenComparing thenComparingInt thenComparingLong", is: "wraps" },
  { types: "java.util.function.Predicate", methods: "not negate and or", is: "wraps" },
  { types: "java.util.function.Function java.util.function.Consumer", methods: "andThen compose", is: "wraps" },
  {
    types: "java.lang.Iterable java.util.Map java.util.Iterator java.util.Spliterator",
    methods: `forEach forEachRemaining tryAdvance removeIf replaceAll sort toArray
      compute computeIfAbsent computeIfPresent merge`,
    is: "runs",
  },
  {
    types: `${STREAM} java.util.stream.Collectors`,
    methods: `filter map mapToInt mapToLong mapToDouble mapToObj mapMulti flatMap flatMapToInt flatMapToLong peek sorted
      takeWhile dropWhile forEach forEachOrdered reduce collect min max anyMatch allMatch noneMatch toArray generate
      iterate toMap toCollection groupingBy partitioningBy mapping filtering reducing collectingAndThen summingInt
      summingLong summingDouble`,
    is: "runs",
  },
  {
    types: "java.util.Optional java.util.OptionalInt java.util.OptionalLong java.util.OptionalDouble",
    methods: "ifPresent ifPresentOrElse map flatMap filter or orElseGet orElseThrow",
    is: "runs",
  },
  { types: "java.util.Collections java.util.Arrays", methods: "sort min max binarySearch setAll", is: "runs" },
  { types: "java.util.Objects", methods: "requireNonNullElseGet", is: "runs" },
  { types: ATOMICS, methods: "updateAndGet getAndUpdate accumulateAndGet getAndAccumulate", is: "runs" },
  { types: "java.security.AccessController", methods: "doPrivileged doPrivilegedWithCombiner", is: "runs" },
  { types: "javax.security.auth.Subject", methods: "doAs doAsPrivileged callAs", is: "runs" },
  {
    types: "java.util.logging.Logger java.lang.System$Logger",
    methods: "log fine finer finest info warning severe",
    is: "runs",
  },
  {
    types: "java.util.Collection java.util.Map",
    methods: "add addFirst addLast offer push put putIfAbsent set",
    is: "keeps",
  },
  { types: ATOMICS, methods: "<init> set lazySet getAndSet compareAndSet", is: "keeps" },
];

/** Classes whose instances exist to be run by another thread. */
export const TASK_TYPES = `java.lang.Thread java.util.TimerTask ${JUC}.ForkJoinTask`;

/** Code that asks these keeps its state to one thread in a way that no lock shows. */
export const THREAD_TESTS: readonly MethodModel<true>[] = [
  {
    types: "java.lang.Object",
    methods: "inEventLoop isEventDispatchThread isDispatchThread isFxApplicationThread",
    is: true,
  },
];

/** The methods that a thread calls on a task. */
export const TASK_METHODS = "run call get compute apply accept";

/** Makes the stream that it returns parallel, or sequential again. */
export const STREAM_MODES: readonly MethodModel<"parallel" | "sequential">[] = [
  { types: "java.util.Collection", methods: "parallelStream", is: "parallel" },
  { types: STREAM, methods: "parallel", is: "parallel" },
  { types: STREAM, methods: "sequential", is: "sequential" },
];

/** Executors that run one task at a time, each after the last. */
export const SERIAL_EXECUTORS: readonly MethodModel<true>[] = [
  { types: `${JUC}.Executors`, methods: "newSingleThreadExecutor newSingleThreadScheduledExecutor", is: true },
  { types: "java.util.Timer", methods: "<init>", is: true },
];

/** Executors that run tasks side by side. */
export const PARALLEL_EXECUTORS: readonly MethodModel<true>[] = [
  {
    types: `${JUC}.Executors`,
    methods: `newFixedThreadPool newCachedThreadPool newScheduledThreadPool newWorkStealingPool
      newVirtualThreadPerTaskExecutor newThreadPerTaskExecutor`,
    is: true,
  },
  { types: `${JUC}.ForkJoinPool`, methods: "<init> commonPool", is: true },
];

/** How a call orders the code around it with another thread's (JLS 17.4.4, and the package java.util.concurrent). */
export type Ordering =
  /** Waits for another thread's work: what follows comes after that work. */
  | "awaits"
  /** Waits for a whole task to end. */
  | "joins"
  /** Lets a waiting thread go on: what precedes comes before that thread's next steps. */
  | "signals"
  /** Reads or writes a synchronisation variable without waiting. */
  | "observes"
  | "publishes"
  /** Lets one thread win, as a home-made lock does. */
  | "claims";

export const ORDERINGS: readonly MethodModel<Ordering>[] = [
  { types: "java.lang.Thread", methods: "join", is: "joins" },
  { types: "java.lang.Object", methods: "wait", is: "awaits" },
  { types: "java.lang.Object", methods: "notify notifyAll", is: "signals" },
  { types: `${JUC}.locks.Condition`, methods: "await awaitNanos awaitUntil awaitUninterruptibly", is: "awaits" },
  { types: `${JUC}.locks.Condition`, methods: "signal signalAll", is: "signals" },
  { types: "java.lang.Thread", methods: "isAlive", is: "observes" },
  { types: `${JUC}.Future`, methods: "get join invoke invokeAll", is: "joins" },
  { types: `${JUC}.Future`, methods: "isDone", is: "observes" },
  { types: `${JUC}.CompletableFuture`, methods: "complete completeExceptionally", is: "signals" },
  { types: `${JUC}.ExecutorService`, methods: "awaitTermination invokeAll invokeAny invoke close", is: "joins" },
  { types: `${JUC}.ExecutorService`, methods: "isTerminated", is: "observes" },
  { types: `${JUC}.StructuredTaskScope`, methods: "join", is: "joins" },
  { types: `${JUC}.CountDownLatch ${JUC}.CyclicBarrier`, methods: "await", is: "awaits" },
  { types: `${JUC}.CountDownLatch`, methods: "countDown", is: "signals" },
  { types: `${JUC}.CountDownLatch`, methods: "getCount", is: "observes" },
  { types: `${JUC}.Phaser`, methods: "arriveAndAwaitAdvance awaitAdvance awaitAdvanceInterruptibly", is: "awaits" },
  { types: `${JUC}.Phaser`, methods: "arrive arriveAndDeregister", is: "signals" },
  { types: `${JUC}.Exchanger`, methods: "exchange", is: "awaits" },
  { types: `${JUC}.Semaphore`, methods: "acquire acquireUninterruptibly tryAcquire", is: "claims" },
  { types: `${JUC}.Semaphore`, methods: "release", is: "signals" },
  { types: `${JUC}.BlockingQueue ${JUC}.CompletionService`, methods: "take poll takeFirst takeLast", is: "awaits" },
  { types: `${JUC}.BlockingQueue`, methods: "put offer add transfer", is: "signals" },
  { types: `${JUC}.ConcurrentLinkedQueue ${JUC}.ConcurrentLinkedDeque`, methods: "poll", is: "observes" },
  { types: `${JUC}.ConcurrentLinkedQueue ${JUC}.ConcurrentLinkedDeque`, methods: "offer add", is: "publishes" },
  { types: "javax.swing.SwingUtilities java.awt.EventQueue", methods: "invokeAndWait", is: "awaits" },
  {
    types: `${ATOMICS} java.lang.invoke.VarHandle sun.misc.Unsafe jdk.internal.misc.Unsafe`,
    methods: `compareAndSet weakCompareAndSet compareAndExchange getAndSet compareAndSetInt compareAndSetLong
      compareAndSetReference compareAndSwapInt compareAndSwapLong compareAndSwapObject`,
    is: "claims",
  },
  { types: `${ATOMICS} java.lang.invoke.VarHandle`, methods: "get getAcquire getVolatile", is: "observes" },
  { types: `${ATOMICS} java.lang.invoke.VarHandle`, methods: "set lazySet setRelease setVolatile", is: "publishes" },
];

/** A superclass whose contract is that a container calls these methods of one instance from many threads. */
export const CONCURRENT_ENTRIES: readonly MethodModel<string>[] = [
  {
    types: ["Servlet", "GenericServlet", "http.HttpServlet"]
      .flatMap((name) => [`javax.servlet.${name}`, `jakarta.servlet.${name}`])
      .join(" "),
    methods: "service doGet doPost doPut doDelete doHead doOptions doTrace doPatch",
    is: "a servlet",
  },
  {
    types: ["Filter", "GenericFilter", "http.HttpFilter"]
      .flatMap((name) => [`javax.servlet.${name}`, `jakarta.servlet.${name}`])
      .join(" "),
    methods: "doFilter",
    is: "a servlet filter",
  },
];

/** Methods that run while no other thread can use the object. */
export const EXCLUSIVE_PHASES: readonly MethodModel<true>[] = [
  { types: "java.lang.Object", methods: "readObject readObjectNoData readResolve readExternal finalize", is: true },
  {
    types: ["Servlet", "GenericServlet", "http.HttpServlet", "Filter", "GenericFilter", "http.HttpFilter"]
      .flatMap((name) => [`javax.servlet.${name}`, `jakarta.servlet.${name}`])
      .join(" "),
    methods: "init destroy",
    is: true,
  },
  // Reactive streams: it comes before every other signal.
  { types: "java.lang.Object", methods: "onSubscribe", is: true },
  { types: "org.springframework.beans.factory.InitializingBean", methods: "afterPropertiesSet", is: true },
];

/** Annotations on the methods with which a container sets an object up before it hands it out. */
export const SET_UP_ANNOTATIONS = "PostConstruct Inject Autowired Resource Value";
