/** A kind of program that can be generated at any size. */
export interface Shape {
  readonly name: string;
  /** What the size counts. */
  readonly unit: string;
  readonly size: number;
  /** The Java sources, by class name. Each program has an access that misses its lock, which must be reported. */
  sources(size: number): Map<string, string>;
}

const CLASSES_PER_PACKAGE = 5;
const METHODS_PER_CLASS = 100;

export const SHAPES: readonly Shape[] = [
  { name: "many-classes", unit: "classes", size: 5000, sources: manyClasses },
  // A statement is 35 bytes, and a method may have 65,535.
  { name: "long-method", unit: "statements", size: 1850, sources: longMethod },
  { name: "deep-calls", unit: "calls", size: 10_000, sources: deepCalls },
  { name: "many-fields", unit: "fields", size: 5000, sources: manyFields },
];

function repeat(count: number, text: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => text(index)).join("\n");
}

/** Services with locks, threads and collections. Each calls the one before it, and all implement one interface. */
function manyClasses(size: number): Map<string, string> {
  const sources = new Map([["Service", "package api; public interface Service { int serve(String key); }"]]);
  for (let index = 0; index < size / CLASSES_PER_PACKAGE; index++) {
    const head = `package p${index}; import java.util.*; import java.util.concurrent.locks.*;`;
    const classes = {
      Entry: `class Entry${index} { int hits; void hit() { hits++; } }`,
      Store: `class Store${index} {
        private final Map<String, Entry${index}> entries = new HashMap<>();
        synchronized void add(String key) { entries.put(key, new Entry${index}()); }
        synchronized void hit(String key) { entries.get(key).hit(); }
        synchronized int size() { return entries.size(); }
      }`,
      Meter: `public class Meter${index} {
        private final Lock lock = new ReentrantLock();
        private long total;
        public void add(int n) { lock.lock(); try { total += n; } finally { lock.unlock(); } }
        public long total() { lock.lock(); try { return total; } finally { lock.unlock(); } }
        public void halve() { total = total / 2; }
      }`,
      Worker: `class Worker${index} implements Runnable {
        private final api.Service service;
        Worker${index}(api.Service service) { this.service = service; }
        public void run() { service.serve("tick"); }
      }`,
      Front: `public class Front${index} implements api.Service {
        private final Store${index} store = new Store${index}();
        private final Meter${index} meter = new Meter${index}();
        private final p${Math.max(0, index - 1)}.Front${Math.max(0, index - 1)} next = null;
        public void start() { new Thread(new Worker${index}(this)).start(); }
        public synchronized int serve(String key) {
          store.add(key); store.hit(key); meter.add(1);
          return next == null ? store.size() : next.serve(key);
        }
      }`,
    };
    for (const [name, text] of Object.entries(classes)) sources.set(`${name}${index}`, `${head}\n${text}`);
  }
  return sources;
}

function longMethod(size: number): Map<string, string> {
  const text = `public class Lengthy {
    private int count, limit;
    public synchronized void run(int x) {
      ${repeat(size, (index) => `if (count + x > ${1000 + index}) x = step(x); else count += limit;`)}
    }
    private int step(int x) { return limit += x; }
    public synchronized int count() { return count; }
    public void halve() { count = count / 2; }
  }`;
  return new Map([["Lengthy", text]]);
}

function deepCalls(size: number): Map<string, string> {
  const call = (depth: number): string =>
    depth < size ? `Link${Math.floor(depth / METHODS_PER_CLASS)}.call${depth}(top);` : "top.count++;";
  const top = `public class Top {
    int count;
    public synchronized void add() { Top top = this; ${call(0)} }
    public synchronized void reset() { count = 0; }
    public synchronized int count() { return count; }
    public void halve() { Top top = this; ${call(0)} }
  }`;
  const sources = new Map([["Top", top]]);
  for (let first = 0; first < size; first += METHODS_PER_CLASS) {
    const name = `Link${first / METHODS_PER_CLASS}`;
    const methods = repeat(
      METHODS_PER_CLASS,
      (at) => `static void call${first + at}(Top top) { ${call(first + at + 1)} }`,
    );
    sources.set(name, `class ${name} {\n${methods}\n}`);
  }
  return sources;
}

function manyFields(size: number): Map<string, string> {
  const members = (index: number): string => `private int field${index};
    public synchronized void add${index}(int n) { field${index} += n; }
    public synchronized int get${index}() { return field${index}; }
    ${index % 10 === 0 ? `public void halve${index}() { field${index} = field${index} / 2; }` : ""}`;
  const text = `public class Wide {
    ${repeat(size, members)}
    public synchronized void reset() { ${repeat(size, (index) => `field${index} = 0;`)} }
  }`;
  return new Map([["Wide", text]]);
}
