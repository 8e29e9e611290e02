const times = (count: number, text: (index: number) => string, separator = "\n") =>
  Array.from({ length: count }, (_, index) => text(index)).join(separator);

const IMPORTS = "import java.util.*; import java.util.concurrent.*; import java.util.concurrent.locks.*;";
const LOCKED = "public synchronized void a() { n++; }\npublic synchronized void b() { n++; }";
const FORGOTTEN = "public void forgotten() { n++; }";

/** `depth` methods from `m0` on, each made by `link` of the name of the next. */
const chain = (depth: number, link: (name: string, next: string) => string) =>
  times(depth, (index) => link(`m${index}`, `m${index + 1}`));

/** The members of classes that are large in one way each. In every one, the field `n` is in a race. */
const MEMBERS: Record<string, (size: number) => string> = {
  LockedAccesses: (size) => `public void big() { ${times(size, () => "synchronized (this) { n++; } n++;")} }`,
  PlainAccesses: (size) => `${LOCKED} public void big() { ${times(size, () => "n++;")} }`,
  ExplicitLocks: (size) => `final Lock l = new ReentrantLock();
    public void big() { ${times(size, () => "l.lock(); try { n++; } finally { l.unlock(); } n++;")} }`,
  Branches: (size) => `${LOCKED} public void big(int x) { ${times(size, (i) => `if (x == ${i}) n++;`)} }`,
  TriedLocks: (size) => `${LOCKED} ${FORGOTTEN}
    public void big(Lock[] x) { ${times(size, (i) => `if (Objects.requireNonNullElse(x[${i}], null).tryLock()) n++;`)} }`,
  HeldLocks: (size) => `${LOCKED} ${FORGOTTEN} ${times(size, (i) => `Lock l${i};`)}
    public void big() { ${times(size, (i) => `l${i}.lock(); n++;`)} }`,
  Pipeline: (size) => `${LOCKED} ${FORGOTTEN} public synchronized void c() { big(() -> n++); }
    private void big(Runnable r) { ${times(size, (i) => `r = m${i}(r);`)} r.run(); }
    ${times(size, (i) => `private static Runnable m${i}(Runnable r) { return r; }`)}`,
  Delegates: (size) => `${LOCKED} ${FORGOTTEN} void step() {} public synchronized void c() { step(); }
    ${times(size, (i) => `static class S${i} extends SELF { SELF next; void step() { n++; next.step(); } }`)}`,
  Containers: (size) => `List<Object> list = new ArrayList<>(); ${LOCKED} ${FORGOTTEN}
    public synchronized void add() { list.add(this); }
    public void big() { ${times(size, () => "list.add(this); list = new ArrayList<>();")} }`,
  ThreadStarts: (size) => `public void big() { ${times(size, () => "new Thread(() -> n++).start(); n++;")} }`,
  Submissions: (size) => `final ExecutorService pool = Executors.newCachedThreadPool();
    public void big() { Runnable task = () -> n++; ${times(size, () => "pool.execute(task); n++;")} }`,
  Spawners: (size) =>
    times(
      size,
      (i) => `public void s${i}() { new Thread(() -> n++).start(); }
    public int g${i}() { return n; }`,
    ),
  HelperChain: (size) => `${LOCKED} public synchronized void c() { m0(); } public void forgotten() { m0(); }
    ${chain(size, (name, next) => `private void ${name}() { ${next}(); }`)} private void m${size}() { n++; }`,
  BusyHelperChain: (size) => `${LOCKED} public synchronized void c() { m0(); } ${FORGOTTEN}
    ${chain(size, (name, next) => `private void ${name}() { n++; ${next}(); }`)} private void m${size}() {}`,
  RacingHelperChain: (size) => `${LOCKED} public synchronized void c() { m0(); } public void forgotten() { m0(); }
    ${chain(size, (name, next) => `private void ${name}() { n++; ${next}(); }`)} private void m${size}() {}`,
  UnlockedHelperChain: (size) => `int k; ${LOCKED} ${FORGOTTEN} public void c() { m0(); }
    ${chain(size, (name, next) => `private void ${name}() { k++; ${next}(); }`)} private void m${size}() {}`,
  GetterChain: (size) => `final Object lock = new Object(); ${LOCKED} ${FORGOTTEN}
    public void c() { synchronized (m0()) { n++; } }
    ${chain(size, (name, next) => `Object ${name}() { return ${next}(); }`)} Object m${size}() { return lock; }`,
  WrapperChain: (size) => `final Lock l = new ReentrantLock(); ${LOCKED} ${FORGOTTEN}
    public void c() { m0(); n++; l.unlock(); }
    ${chain(size, (name, next) => `void ${name}() { ${next}(); }`)} void m${size}() { l.lock(); }`,
  CallbackChain: (size) => `${LOCKED} ${FORGOTTEN} public void c() { m0(() -> n++); }
    ${chain(size, (name, next) => `private void ${name}(Runnable r) { ${next}(r); }`)}
    private synchronized void m${size}(Runnable r) { r.run(); }`,
  ContainerChain: (size) => `${LOCKED} ${FORGOTTEN} final List<Object> list = new ArrayList<>();
    public synchronized void c() { m0(list); }
    ${chain(size, (name, next) => `static void ${name}(List<Object> l) { ${next}(l); }`)}
    static void m${size}(List<Object> l) { l.clear(); }`,
  Fields: (size) => `${LOCKED} ${FORGOTTEN} ${times(size, (i) => `int f${i};`)}
    public synchronized void all() { ${times(size, (i) => `f${i}++;`)} }
    public void none() { ${times(size, (i) => `f${i}++;`)} }`,
  Properties: (size) =>
    `${LOCKED} ${FORGOTTEN} ${times(
      size,
      (i) => `Object f${i} = new Object();
    public synchronized void set${i}(Object x) { f${i} = x; } public Object get${i}() { return f${i}; }`,
    )}`,
  AnnotatedFields: (size) => `@interface GuardedBy { String value(); } ${LOCKED} ${FORGOTTEN}
    ${times(size, (i) => `@GuardedBy("this") int f${i}; public synchronized void s${i}() { f${i}++; } public void u${i}() { f${i}++; }`)}`,
  Accessors: (size) => times(size, (i) => `public synchronized void s${i}() { n++; } public void u${i}() { n++; }`),
  AnnotatedAccessors: (
    size,
  ) => `@interface GuardedBy { String value(); } @GuardedBy("this") int k; ${LOCKED} ${FORGOTTEN}
    ${times(size, (i) => `public synchronized void s${i}() { k++; } public void u${i}() { k++; }`)}`,
  Callers: (size) => `private void m() { n++; } ${FORGOTTEN}
    ${times(size, (i) => `public synchronized void s${i}() { m(); }`)}`,
  Callees: (size) => `${FORGOTTEN} public synchronized void all() { ${times(size, (i) => `m${i}();`)} }
    ${times(size, (i) => `private void m${i}() { n++; }`)}`,
  Subclasses: (size) => `${LOCKED} ${FORGOTTEN} void step() {} public synchronized void c() { step(); }
    ${times(size, (i) => `static class S${i} extends SELF { int k; void step() { n++; k++; } }`)}`,
  Lambdas: (size) => `${LOCKED} ${FORGOTTEN} private synchronized void with(Runnable r) { r.run(); }
    public void big() { ${times(size, () => "with(() -> n++);")} }`,
  AnonymousClasses: (size) => `${LOCKED} ${FORGOTTEN} private synchronized void with(Runnable r) { r.run(); }
    public void big() { ${times(size, () => "with(new Runnable() { public void run() { n++; } });")} }`,
  OwnedObjects: (size) => `static class Node { int k; } ${LOCKED} ${FORGOTTEN}
    ${times(size, (i) => `final Node f${i} = new Node(); public synchronized void s${i}() { f${i}.k++; } public void u${i}() { f${i}.k++; }`)}`,
  NestedMonitors: (size) => `${FORGOTTEN} ${times(size, (i) => `final Object l${i} = new Object();`)}
    public void big() { ${times(size, (i) => `synchronized (l${i}) { n++;`)} ${"}".repeat(size)} }`,
  DeepInheritance: (size) => `${LOCKED} ${FORGOTTEN} static class S0 extends SELF {}
    ${times(size, (i) => `static class S${i + 1} extends S${i} { int k${i}; public synchronized void a() { super.a(); n++; k${i}++; } }`)}`,
  DeepNesting: (size) => `${LOCKED} ${FORGOTTEN}
    ${times(size, (i) => `class ${String.fromCharCode(97 + (i % 26), 97 + Math.floor(i / 26))}_ { int k; synchronized void a() { k++; n++; }`)} ${"}".repeat(size)}`,
  FieldPath: (size) => `SELF next; ${LOCKED} ${FORGOTTEN}
    public void big() { SELF x = this; ${times(size, () => "x = x.next;")} synchronized (x) { x.n++; } }`,
  Concatenations: (size) =>
    `${LOCKED} public void big() { String s = "" + n; ${times(size, () => 's = s + "x";')} System.err.println(s); }`,
};

export const SHAPES = Object.keys(MEMBERS);

/** The source of a public class with the shape's name. */
export function sourceOf(shape: string, size: number) {
  return `${IMPORTS}\npublic class ${shape} {\nint n;\n${MEMBERS[shape](size).replaceAll("SELF", shape)}\n}\n`;
}
