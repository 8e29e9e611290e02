import type { JClass } from "../../../vm/classes/runtime-class.js";
import { WRAPPERS } from "../../../vm/natives/boxes.js";
import type { Operation } from "../library/operations.js";
import { constant, OBJECT, type Operand, STRING, type Term, term } from "./plan.js";

/** A driver's files lie here, so that the test that is written from it touches nothing else. */
const SCRATCH = "/tmp/interlint-driver";
const EMPTY = "()V";

/** A driver makes no object of these classes but for the values below. */
const OF_THE_SYSTEM =
  /^javax?\/(?:net|awt|swing|rmi|nio\/(?:file|channels))\/|File|Process|Runtime|System|Loader|Thread|Print/;

/** `element` gives a value for the type argument with this index. */
type Recipe = (element: (index: number) => Operand) => Term;

const text = (value: string): Operand => constant(STRING, value);
const make = (owner: string, descriptor = EMPTY, ...args: Operand[]): Term =>
  term({ kind: "new", owner: `java/${owner}`, name: "<init>", descriptor }, ...args);
const invoke = (owner: string, name: string, descriptor: string, ...args: Operand[]): Term =>
  term({ kind: "static", owner: `java/${owner}`, name, descriptor }, ...args);
const read = (owner: string, name: string, type = owner): Term =>
  term({ kind: "field", owner: `java/${owner}`, name, descriptor: `Ljava/${type};` });
const method = (owner: string, name: string, descriptor: string): Operation => ({
  kind: "call",
  owner: `java/${owner}`,
  name,
  descriptor,
});
const prepare = (operation: Operation, ...args: Operand[]): Term => ({
  ...term(operation, ...args),
  isPreparation: true,
});

const ADD = method("util/Collection", "add", `(${OBJECT})Z`);
const PUT = method("util/Map", "put", `(${OBJECT}${OBJECT})${OBJECT}`);

const collection = (name: string): Recipe[] => [(element) => prepare(ADD, make(name), element(0)), () => make(name)];
const map = (name: string): Recipe[] => [
  (element) => prepare(PUT, make(name), element(0), element(1)),
  () => make(name),
];
const bytes = (): Term => term(method("lang/String", "getBytes", "()[B"), text("a=b"));
const file = (): Term => make("io/File", `(${STRING})V`, text(SCRATCH));
const openFile = (): Term => make("io/RandomAccessFile", `(${STRING}${STRING})V`, text(SCRATCH), text("rw"));
const uri = (): Term => term(method("io/File", "toURI", "()Ljava/net/URI;"), file());
const loopback = (): Term => invoke("net/InetAddress", "getLoopbackAddress", "()Ljava/net/InetAddress;");
const SCHEDULER = "Ljava/util/concurrent/ScheduledExecutorService;";

/** By the class of the value. The first that fits a type is the most usual. */
const VALUES: Readonly<Record<string, readonly Recipe[]>> = {
  "util/ArrayList": collection("util/ArrayList"),
  "util/HashSet": collection("util/HashSet"),
  "util/TreeSet": collection("util/TreeSet"),
  "util/ArrayDeque": collection("util/ArrayDeque"),
  "util/Vector": collection("util/Vector"),
  "util/concurrent/LinkedBlockingDeque": collection("util/concurrent/LinkedBlockingDeque"),
  "util/HashMap": map("util/HashMap"),
  "util/TreeMap": map("util/TreeMap"),
  "util/Properties": map("util/Properties"),
  "util/concurrent/ConcurrentHashMap": map("util/concurrent/ConcurrentHashMap"),
  "util/Iterator": [
    (element) =>
      term(
        method("lang/Iterable", "iterator", "()Ljava/util/Iterator;"),
        prepare(ADD, make("util/ArrayList"), element(0)),
      ),
  ],
  "util/Optional": [
    () => invoke("util/Optional", "empty", "()Ljava/util/Optional;"),
    (element) => invoke("util/Optional", "of", `(${OBJECT})Ljava/util/Optional;`, element(0)),
  ],
  "util/Locale": [() => read("util/Locale", "US"), () => read("util/Locale", "ROOT")],
  "util/Date": [
    () => make("util/Date", "(J)V", constant("J", "1000000000000")),
    () => make("util/Date", "(J)V", constant("J", "0")),
  ],
  "util/TimeZone": [() => invoke("util/TimeZone", "getTimeZone", `(${STRING})Ljava/util/TimeZone;`, text("UTC"))],
  "util/Random": [() => make("util/Random", "(J)V", constant("J", "1"))],
  "util/concurrent/TimeUnit": [
    () => read("util/concurrent/TimeUnit", "MILLISECONDS"),
    () => read("util/concurrent/TimeUnit", "DAYS"),
  ],
  "util/concurrent/ScheduledExecutorService": [
    () => invoke("util/concurrent/Executors", "newSingleThreadScheduledExecutor", `()${SCHEDULER}`),
  ],
  "util/concurrent/ThreadFactory": [
    () => invoke("util/concurrent/Executors", "defaultThreadFactory", "()Ljava/util/concurrent/ThreadFactory;"),
  ],
  "util/concurrent/CompletableFuture": [() => make("util/concurrent/CompletableFuture")],
  "util/concurrent/locks/ReentrantLock": [() => make("util/concurrent/locks/ReentrantLock")],
  "util/concurrent/locks/ReentrantReadWriteLock": [() => make("util/concurrent/locks/ReentrantReadWriteLock")],
  "time/Duration": ["1", "60000"].map(
    (millis) => () => invoke("time/Duration", "ofMillis", "(J)Ljava/time/Duration;", constant("J", millis)),
  ),
  "time/ZoneOffset": [() => read("time/ZoneOffset", "UTC")],
  "math/BigInteger": [() => read("math/BigInteger", "ONE"), () => read("math/BigInteger", "TEN")],
  "math/BigDecimal": [() => read("math/BigDecimal", "ONE"), () => read("math/BigDecimal", "TEN")],
  "lang/RuntimeException": [() => make("lang/RuntimeException")],
  "lang/StringBuilder": [() => make("lang/StringBuilder")],
  "lang/ref/WeakReference": [(element) => make("lang/ref/WeakReference", `(${OBJECT})V`, element(0))],
  "lang/Thread": [() => make("lang/Thread")],
  "lang/ClassLoader": [() => invoke("lang/ClassLoader", "getSystemClassLoader", "()Ljava/lang/ClassLoader;")],
  "io/ByteArrayInputStream": [() => make("io/ByteArrayInputStream", "([B)V", bytes())],
  "io/ByteArrayOutputStream": [() => make("io/ByteArrayOutputStream")],
  "io/StringReader": [() => make("io/StringReader", `(${STRING})V`, text("a=b"))],
  "io/StringWriter": [() => make("io/StringWriter")],
  "io/PrintWriter": [() => make("io/PrintWriter", "(Ljava/io/Writer;)V", make("io/StringWriter"))],
  "io/PrintStream": [() => make("io/PrintStream", "(Ljava/io/OutputStream;)V", make("io/ByteArrayOutputStream"))],
  "io/File": [file],
  "nio/file/Path": [() => term(method("io/File", "toPath", "()Ljava/nio/file/Path;"), file())],
  "io/RandomAccessFile": [openFile],
  "nio/channels/FileChannel": [
    () => term(method("io/RandomAccessFile", "getChannel", "()Ljava/nio/channels/FileChannel;"), openFile()),
  ],
  "nio/ByteBuffer": [() => invoke("nio/ByteBuffer", "allocate", "(I)Ljava/nio/ByteBuffer;", constant("I", 16))],
  "nio/charset/Charset": [() => read("nio/charset/StandardCharsets", "UTF_8", "nio/charset/Charset")],
  "net/URI": [uri],
  "net/URL": [() => term(method("net/URI", "toURL", "()Ljava/net/URL;"), uri())],
  "net/InetAddress": [loopback],
  "net/InetSocketAddress": [
    () => make("net/InetSocketAddress", "(Ljava/net/InetAddress;I)V", loopback(), constant("I", 0)),
  ],
  "net/Socket": [() => make("net/Socket")],
};

/** A name that a library may open as a file. */
export const FILE_NAME = SCRATCH;

/** Sensible instances of a type of the JDK, if any are known. */
export function platformValuesOf(type: JClass, find: (name: string) => JClass | undefined): readonly Recipe[] {
  if (type.origin.kind !== "platform") return [];
  const names = Object.keys(VALUES);
  const fits = (name: string): boolean => find(`java/${name}`)?.isSubtypeOf(type) ?? false;
  // Looking only in the type's own package, or else in the one that is usual for it, loads few classes.
  const folder = type.name === "java/lang/Iterable" ? "java/util" : type.packageName;
  const name =
    names.find((each) => `java/${each}` === type.name) ??
    names.find((each) => `java/${each}`.startsWith(folder) && fits(each));
  return name === undefined ? [] : VALUES[name];
}

export function isOfTheSystem(type: JClass): boolean {
  return (
    type.origin.kind === "platform" &&
    !type.isInterface &&
    OF_THE_SYSTEM.test(type.name) &&
    !type.name.endsWith("Exception")
  );
}

/** Lets a short time-out pass. */
export function pause(): Term {
  return invoke("lang/Thread", "sleep", "(J)V", constant("J", "20"));
}

export function boxed(primitive: string, value: Operand): Term {
  const owner = WRAPPERS[primitive];
  return term({ kind: "static", owner, name: "valueOf", descriptor: `(${primitive})L${owner};` }, value);
}
