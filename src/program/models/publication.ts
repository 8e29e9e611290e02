import type { MethodModel } from "./method-table.js";

const JUC = "java.util.concurrent";

/** With their subtypes. A thread that gets one through a race sees it whole (JLS 17.5), and none is special. */
export const VALUE_TYPES = `java.lang.String java.lang.Boolean java.lang.Character java.lang.Byte java.lang.Short
  java.lang.Integer java.lang.Long java.lang.Float java.lang.Double java.lang.Class java.lang.Enum java.lang.Record
  java.math.BigInteger java.math.BigDecimal java.util.UUID java.util.Locale java.util.Optional java.util.Currency
  java.util.regex.Pattern java.nio.charset.Charset java.nio.file.Path java.io.File java.net.URI java.net.InetAddress
  java.net.InetSocketAddress java.time.temporal.TemporalAccessor java.time.temporal.TemporalAmount java.time.ZoneId
  java.time.format.DateTimeFormatter java.lang.invoke.MethodHandle java.lang.invoke.MethodType
  java.lang.invoke.VarHandle com.google.common.collect.ImmutableCollection com.google.common.collect.ImmutableMap`;

/** With their subtypes. Whoever has one can change it. Collections are judged by what is known of their safety. */
export const CHANGEABLE_TYPES = `java.util.Date java.lang.StringBuffer ${JUC}.atomic.AtomicBoolean
  ${JUC}.atomic.AtomicInteger ${JUC}.atomic.AtomicLong ${JUC}.atomic.AtomicReference ${JUC}.atomic.AtomicIntegerArray
  ${JUC}.atomic.AtomicLongArray ${JUC}.atomic.AtomicReferenceArray ${JUC}.atomic.LongAdder java.awt.Point
  java.awt.Rectangle java.awt.Dimension`;

/** With their subtypes. A second one is a leak, or fails to exclude the users of the first. */
export const RESOURCE_TYPES = `java.lang.Thread java.lang.ThreadLocal java.util.Timer java.io.Closeable
  java.sql.Connection ${JUC}.ExecutorService ${JUC}.locks.Lock ${JUC}.locks.ReadWriteLock ${JUC}.CountDownLatch
  ${JUC}.Semaphore ${JUC}.CompletableFuture`;

/** With their subtypes. Only the one thread of a user interface runs their code, static fields included. */
export const INTERFACE_TYPES = `java.awt.Component javax.swing.table.TableModel javax.swing.ListModel
  javax.swing.tree.TreeModel javafx.scene.Node android.view.View android.app.Activity`;

/** Packages all of whose classes, with their subtypes, belong to that thread. */
export const INTERFACE_PACKAGES = "javax.swing. javafx.scene. org.eclipse.swt.widgets. android.widget.";

/** Annotations with which a container makes one instance of a class serve all threads. */
export const SINGLETON_ANNOTATIONS = "Singleton ApplicationScoped Service Controller RestController Repository";

/** Annotations that give such a class a narrower scope after all. */
export const SCOPE_ANNOTATIONS = "Scope RequestScope SessionScope";

/** Packages whose `@Immutable` says that a row is never updated, or asks for generated code. */
export const OTHER_IMMUTABLES = "org.hibernate. org.springframework.data. org.immutables.";

/** Calls that let time pass, and order nothing (JLS 17.3). */
export const PAUSES: readonly MethodModel<true>[] = [
  { types: "java.lang.Thread", methods: "sleep yield onSpinWait", is: true },
  { types: `${JUC}.TimeUnit`, methods: "sleep", is: true },
  { types: `${JUC}.locks.LockSupport`, methods: "parkNanos parkUntil", is: true },
];

/** Classes whose methods do not call back into the program in a way that matters. */
export const INERT_TYPES = `java.lang.String java.lang.StringBuilder java.lang.Math java.lang.System java.lang.Thread
  java.lang.Integer java.lang.Long java.lang.Double java.lang.Boolean java.lang.Throwable java.io.PrintStream
  java.util.Random java.util.logging.Logger kotlin.jvm.internal.Intrinsics`;

/** Calls that keep earlier stores before later ones, with which experts publish through a plain field. */
export const FENCES: readonly MethodModel<true>[] = [
  {
    types: "java.lang.invoke.VarHandle sun.misc.Unsafe jdk.internal.misc.Unsafe",
    methods: "fullFence releaseFence storeFence storeStoreFence",
    is: true,
  },
];

/** Calls that fill in their last argument, and that `ARGUMENT_USES` does not list. */
export const FILLERS: readonly MethodModel<true>[] = [
  { types: "java.util.Collection", methods: "toArray copyInto drainTo", is: true },
];

/** How code generators name their classes. `@Generated` itself seldom reaches the class file. */
export const GENERATED_PREFIXES = "AutoValue_ $AutoValue_";
