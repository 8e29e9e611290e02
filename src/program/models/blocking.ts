import type { MethodModel } from "./method-table.js";

const JUC = "java.util.concurrent";

export interface Blocking {
  /** Completes "the thread …". */
  readonly does: string;
  /** It throws `InterruptedException`. */
  readonly isInterruptible?: true;
  /** Only the overload that takes a `TimeUnit` blocks. */
  readonly needsTimeout?: true;
  readonly isIo?: true;
}

const sleeps: Blocking = { does: "sleeps", isInterruptible: true };
const waitsFor = (what: string): Blocking => ({ does: `waits for ${what}`, isInterruptible: true });
const io = (what: string): Blocking => ({ does: `does ${what}`, isIo: true });

export const BLOCKING_CALLS: readonly MethodModel<Blocking>[] = [
  { types: `java.lang.Thread ${JUC}.TimeUnit`, methods: "sleep", is: sleeps },
  { types: `${JUC}.locks.LockSupport`, methods: "park parkNanos parkUntil", is: { does: "parks" } },
  { types: `java.lang.Thread ${JUC}.TimeUnit`, methods: "join timedJoin", is: waitsFor("a thread to end") },
  { types: "java.lang.Process", methods: "waitFor", is: waitsFor("a process to end") },
  { types: `${JUC}.Future`, methods: "get", is: waitsFor("a future") },
  { types: `${JUC}.CompletableFuture ${JUC}.ForkJoinTask`, methods: "join", is: { does: "waits for a future" } },
  { types: `${JUC}.ExecutorService`, methods: "awaitTermination invokeAll invokeAny", is: waitsFor("an executor") },
  {
    types: `${JUC}.BlockingQueue ${JUC}.CompletionService`,
    methods: "take takeFirst takeLast put putFirst putLast transfer",
    is: waitsFor("a queue"),
  },
  {
    types: `${JUC}.BlockingQueue ${JUC}.CompletionService`,
    methods: "poll pollFirst pollLast offer offerFirst offerLast",
    is: { ...waitsFor("a queue"), needsTimeout: true },
  },
  { types: `${JUC}.CountDownLatch ${JUC}.CyclicBarrier`, methods: "await", is: waitsFor("other threads") },
  { types: `${JUC}.Exchanger`, methods: "exchange", is: waitsFor("another thread") },
  { types: `${JUC}.Phaser`, methods: "arriveAndAwaitAdvance awaitAdvance", is: { does: "waits for other threads" } },
  { types: `${JUC}.Semaphore`, methods: "acquire", is: waitsFor("a permit") },
  { types: `${JUC}.Semaphore`, methods: "tryAcquire", is: { ...waitsFor("a permit"), needsTimeout: true } },
  { types: `${JUC}.Semaphore`, methods: "acquireUninterruptibly", is: { does: "waits for a permit" } },
  {
    types: "javax.swing.SwingUtilities java.awt.EventQueue",
    methods: "invokeAndWait",
    is: waitsFor("the event thread"),
  },
  { types: "java.net.http.HttpClient", methods: "send", is: { ...io("network I/O"), isInterruptible: true } },
  {
    types: `java.net.Socket java.net.ServerSocket java.net.DatagramSocket java.net.URLConnection java.net.URL
      java.nio.channels.SocketChannel java.nio.channels.ServerSocketChannel`,
    methods: "connect accept receive send openStream getContent getResponseCode",
    is: io("network I/O"),
  },
  { types: "java.net.InetAddress", methods: "getByName getAllByName getLocalHost", is: io("a name look-up") },
  { types: "java.nio.channels.Selector", methods: "select", is: io("network I/O") },
  {
    types: `java.io.InputStream java.io.OutputStream java.io.Reader java.io.Writer java.io.RandomAccessFile
      java.nio.channels.Channel`,
    methods: `read readLine readFully readAllBytes readNBytes readObject readUTF write writeObject writeUTF flush force
      transferTo transferFrom`,
    is: io("I/O"),
  },
  {
    types: "java.nio.file.Files",
    methods: "readAllBytes readAllLines readString write writeString copy move walkFileTree",
    is: io("file I/O"),
  },
  {
    types: "java.sql.Statement java.sql.Connection java.sql.DriverManager javax.sql.DataSource",
    methods: "execute executeQuery executeUpdate executeBatch commit rollback getConnection",
    is: io("database I/O"),
  },
];

/** They throw `InterruptedException` too, but taking a lock is no blocking call. */
export const INTERRUPTIBLE_LOCKING: readonly MethodModel<Pick<Blocking, "needsTimeout">>[] = [
  { types: `${JUC}.locks.Lock`, methods: "lockInterruptibly", is: {} },
  { types: `${JUC}.locks.Lock`, methods: "tryLock", is: { needsTimeout: true } },
];

export const STREAM_TYPES =
  "java.io.InputStream java.io.OutputStream java.io.Reader java.io.Writer java.nio.channels.Channel";

export const IN_MEMORY_STREAMS = `java.io.ByteArrayInputStream java.io.ByteArrayOutputStream java.io.StringReader
  java.io.StringWriter java.io.CharArrayReader java.io.CharArrayWriter`;

/** `put` never waits on these, or does not if they are made without a capacity. */
export const UNBOUNDED_QUEUES = `${JUC}.PriorityBlockingQueue ${JUC}.DelayQueue ${JUC}.LinkedTransferQueue`;
export const OPTIONALLY_BOUNDED_QUEUES = `${JUC}.LinkedBlockingQueue ${JUC}.LinkedBlockingDeque`;

/** Interfaces that exist for clients to pass code in. */
export const CALLBACK_TYPES =
  /^java\/(?:lang\/Runnable|util\/concurrent\/Callable|util\/function\/\w+)$|^(?:kotlin\/jvm\/functions|scala)\/Function\d+$|(?:Listener|Callback|Observer)$/;

export const LOGGING_METHODS =
  /^(?:trace|debug|info|warn|error|fatal|severe|fine|log|print|ignore|append$|valueOf$|format$|[dewiv]$)/;
