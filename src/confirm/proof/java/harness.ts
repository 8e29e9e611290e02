import { DESCRIBING } from "./describing.js";
import { literal } from "./syntax.js";
import type { TypeNames } from "./type-names.js";

export interface HarnessOptions {
  /** The test's class. The harness is a second class in its file. */
  readonly test: string;
  readonly harness: string;
  /** Where calls wait for each other or depend on their thread: what the serial orders gave on the VM. */
  readonly recorded?: readonly string[];
  /** The library starts threads, which may keep the program alive. */
  readonly exits: boolean;
}

const PACKAGES: Readonly<Record<string, string>> = {
  "java/io": "IOException InputStream",
  "java/lang": `AssertionError Boolean CharSequence Character Class ClassLoader ClassNotFoundException Enum Integer Math
    NoSuchMethodException Number Object Runnable StackTraceElement String StringBuilder System Thread Throwable`,
  "java/lang/reflect": "Array Method Proxy",
  "java/util": "ArrayList Arrays Collection Collections Date List Map Optional Set TreeSet",
  "java/util/concurrent": "CopyOnWriteArrayList Semaphore",
};
const CLASSES = new Map(
  Object.entries(PACKAGES).flatMap(([folder, names]) => names.split(/\s+/).map((name) => [name, `${folder}/${name}`])),
);

/** The part of a Java test that is the same for every driver. Its words are those of outcome.ts and values.ts. */
export function harnessOf(types: TypeNames, options: HarnessOptions): string {
  const { test, harness, recorded, exits } = options;
  const source = [
    head(exits, recorded !== undefined),
    recorded ? SERIAL_ON_THREADS : SERIAL_ALONE,
    RUNNING,
    DESCRIBING,
  ].join("\n");
  const strings = (recorded ?? []).map((words) => `\n    ${literal(words)},`).join("");
  const own: Readonly<Record<string, string>> = { TEST: test, HARNESS: harness, OUTCOMES: strings };
  return source.replace(/\/\/.*|\/\*\*.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\])'|\b[A-Z]\w*/g, (word) => {
    const name = CLASSES.get(word);
    return name === undefined ? (Object.hasOwn(own, word) ? own[word] : word) : types.topLevel(name);
  });
}

function head(exits: boolean, isThreaded: boolean): string {
  const fail = exits
    ? `{\n      new AssertionError("no serial order gives: " + seen).printStackTrace();\n      System.exit(1);\n    }\n    System.exit(0);`
    : `throw new AssertionError("no serial order gives: " + seen);`;
  return `/** Runs the calls in every serial order and then at the same time, and compares what they give. */
final class HARNESS {
  interface Action { Object run() throws Throwable; }
  interface Command { void run() throws Throwable; }

  static final Object NOTHING = new Object();
  static final long PATIENCE_MILLIS = 5000;

  final List<String> names = new ArrayList<>();
  final List<Object> objects = new ArrayList<>();
  /** A row for each thread, and a last one for the observations. */
  final List<Row> rows = new ArrayList<>();
  final List<Object> identities = new ArrayList<>();
  final List<String> values = new ArrayList<>();

  static final class Row {
    final List<String> labels = new ArrayList<>();
    final List<Action> actions = new ArrayList<>();
    final List<Integer> compared = new ArrayList<>();
    /** For each call that has ended, what it returned and what it threw. */
    final List<Object[]> results = new CopyOnWriteArrayList<>();
    volatile int begun;

    Row call(String label, Action action) {
      labels.add(label);
      actions.add(action);
      return this;
    }

    /** For a call that has no result, or one that depends on the clock or on chance. */
    Row run(String label, Command command) {
      return call(label, () -> { command.run(); return NOTHING; });
    }

    /** For a call whose result depends on the clock or on chance, but is the same as that of another such call. */
    Row compare(String label, Action action) {
      compared.add(labels.size());
      return call(label, action);
    }

    /** A thread ends at its first exception. */
    boolean hasNext() {
      return begun < actions.size() && (begun == 0 || results.get(begun - 1)[1] == null);
    }

    void runNext() {
      Object[] result = new Object[2];
      try {
        result[0] = actions.get(begun++).run();
      } catch (Throwable thrown) {
        result[1] = thrown;
      }
      results.add(result);
    }
  }

  void name(String name, Object object) {
    names.add(name);
    objects.add(object);
  }

  Row row() {
    rows.add(new Row());
    return rows.get(rows.size() - 1);
  }

  static void check(int... callsByThread) throws Throwable {
    Set<String> serial = new TreeSet<>(${isThreaded ? "Arrays.asList(RECORDED)" : ""});
    addOrders(callsByThread, "", serial);
    for (String outcome : serial) System.out.println("serial: " + outcome);
    String seen = new TEST().calls().concurrently();
    System.out.println("concurrent: " + seen);
    if (!serial.contains(seen)) ${fail}
  }

  /** An order has a character for each call: the index of its thread. */
  static void addOrders(int[] left, String order, Set<String> outcomes) throws Throwable {
    boolean isWhole = true;
    for (int thread = 0; thread < left.length; thread++) {
      if (left[thread] == 0) continue;
      isWhole = false;
      left[thread]--;
      addOrders(left, order + (char) thread, outcomes);
      left[thread]++;
    }
    if (isWhole) outcomes.add(inIsolation(order));
  }

  /** Each order gets its own copy of every class, so that none sees the static state of another. */
  static String inIsolation(String order) throws Throwable {
    ClassLoader source = HARNESS.class.getClassLoader();
    ClassLoader loader = new ClassLoader(ClassLoader.getSystemClassLoader().getParent()) {
      @Override
      protected java.net.URL findResource(String name) {
        return source.getResource(name);
      }

      @Override
      protected Class<?> findClass(String name) throws ClassNotFoundException {
        try (InputStream in = source.getResourceAsStream(name.replace('.', '/') + ".class")) {
          if (in == null) throw new ClassNotFoundException(name);
          byte[] bytes = in.readAllBytes();
          return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException cause) {
          throw new ClassNotFoundException(name, cause);
        }
      }
    };
    loader.setDefaultAssertionStatus(true);
    Method serially = loader.loadClass(HARNESS.class.getName()).getDeclaredMethod("serially", String.class);
    serially.setAccessible(true);
    ClassLoader context = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(loader);
    try {
      return (String) serially.invoke(null, order);
    } finally {
      Thread.currentThread().setContextClassLoader(context);
    }
  }
`;
}

const SERIAL_ALONE = `  static String serially(String order) throws Throwable {
    HARNESS calls = new TEST().calls();
    for (char thread : order.toCharArray()) if (calls.rows.get(thread).hasNext()) calls.rows.get(thread).runNext();
    return calls.outcome();
  }
`;

const SERIAL_ON_THREADS = `  /** A call that is woken may go on after any later one. These are the outcomes of all such orders on Interlint's VM. */
  static final String[] RECORDED = {OUTCOMES
  };

  /** Each call runs on its thread, and begins once all others have ended or have to wait. */
  static String serially(String order) throws Throwable {
    HARNESS calls = new TEST().calls();
    List<Semaphore> turns = new ArrayList<>();
    List<Thread> threads = new ArrayList<>();
    for (Row row : calls.rows.subList(0, calls.rows.size() - 1)) {
      Semaphore turn = new Semaphore(0);
      turns.add(turn);
      threads.add(start(threads.size(), () -> {
        while (row.hasNext()) {
          turn.acquireUninterruptibly();
          row.runNext();
        }
      }));
    }
    for (char next : order.toCharArray()) {
      turns.get(next).release();
      for (int round = 0; round < 2; round++) for (Thread thread : threads) settle(thread);
    }
    return calls.outcome();
  }

  static void settle(Thread thread) throws Throwable {
    for (int quiet = 0, polls = 0; quiet < 3 && polls < 100 && thread.isAlive(); polls++) {
      thread.join(20);
      Thread.State state = thread.getState();
      quiet = state == Thread.State.WAITING || state == Thread.State.BLOCKED ? quiet + 1 : 0;
    }
  }
`;

const RUNNING = `  String concurrently() throws Throwable {
    List<Thread> threads = new ArrayList<>();
    for (Row row : rows.subList(0, rows.size() - 1))
      threads.add(start(threads.size(), () -> { while (row.hasNext()) row.runNext(); }));
    for (Thread thread : threads) thread.join(PATIENCE_MILLIS);
    return outcome();
  }

  static Thread start(int index, Runnable body) {
    Thread thread = new Thread(body, "thread " + (index + 1));
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  /** The observations are made only if every call has ended. */
  String outcome() {
    Row last = rows.get(rows.size() - 1);
    boolean haveEnded = true;
    for (Row row : rows) haveEnded &= row.begun == row.results.size();
    while (haveEnded && last.begun < last.actions.size()) last.runNext();
    List<String> parts = new ArrayList<>();
    for (Row row : rows) {
      List<String> told = new ArrayList<>();
      for (int index = 0; index < row.begun; index++) told.add(row.labels.get(index) + " " + ending(row, index));
      String who = row == last ? "afterwards" : "thread " + (rows.indexOf(row) + 1);
      if (!told.isEmpty()) parts.add(who + ": " + String.join(", ", told));
    }
    return String.join("; ", parts);
  }

  String ending(Row row, int index) {
    if (index >= row.results.size()) return "never returns";
    Object[] result = row.results.get(index);
    if (result[1] != null) return "throws " + result[1].getClass().getName();
    if (result[0] == NOTHING) return "returns";
    String value = describe(result[0], 0, true);
    if (!row.compared.contains(index)) return "returns " + value;
    if (!values.contains(value)) values.add(value);
    return "returns value #" + (values.indexOf(value) + 1);
  }
`;
