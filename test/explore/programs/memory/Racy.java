import java.lang.invoke.*;
import java.text.SimpleDateFormat;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

/** Each has one race. A comment names its subject, on the lines of its two sides. */
class Racy {
    static class Field {
        int size;

        public static void main(String[] args) throws Exception {
            Field shared = new Field();
            Both.run(
                () -> shared.size = 1, // Racy$Field.size
                () -> String.valueOf(shared.size)); // Racy$Field.size
        }
    }

    static class TwoLocks {
        static int count;

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> { synchronized (Racy.class) { count++; } }, // Racy$TwoLocks.count
                () -> { synchronized (args) { count++; } }); // Racy$TwoLocks.count
        }
    }

    static class AfterRelease {
        static volatile boolean ready;
        static int data;

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> { ready = true; data = 1; }, // Racy$AfterRelease.data
                () -> { if (ready) data = 2; }); // Racy$AfterRelease.data
        }
    }

    static class FailedCas {
        static int data;

        public static void main(String[] args) throws Exception {
            AtomicInteger gate = new AtomicInteger();
            Both.run(
                () -> { data = 1; gate.compareAndSet(5, 6); }, // Racy$FailedCas.data
                () -> { Thread.sleep(5000); gate.get(); data = 2; }); // Racy$FailedCas.data
        }
    }

    static class Unparked {
        static int data;

        public static void main(String[] args) throws Exception {
            Thread main = Thread.currentThread();
            Both.start(() -> { data = 1; LockSupport.unpark(main); }); // Racy$Unparked.data
            LockSupport.park();
            data = 2; // Racy$Unparked.data
        }
    }

    static class BeforeAssertion {
        static int data;

        static class Check {
            static void positive(int value) { assert value > 0; }
        }

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> { data = 1; Check.positive(1); }, // Racy$BeforeAssertion.data
                () -> { Thread.sleep(5000); data = 2; }); // Racy$BeforeAssertion.data
        }
    }

    static class PlainHandle {
        int value;

        public static void main(String[] args) throws Exception {
            VarHandle handle = MethodHandles.lookup().findVarHandle(PlainHandle.class, "value", int.class);
            PlainHandle shared = new PlainHandle();
            Both.run(
                () -> { handle.set(shared, 1); }, // Racy$PlainHandle.value
                () -> shared.value = 2); // Racy$PlainHandle.value
        }
    }

    static class Elements {
        volatile int[] cells = new int[4];

        public static void main(String[] args) throws Exception {
            Elements shared = new Elements();
            Both.run(
                () -> shared.cells[2] = 1, // Racy$Elements.cells
                () -> System.arraycopy(shared.cells, 1, new int[3], 0, 3)); // Racy$Elements.cells
        }
    }

    static class Filled {
        static final long[] cells = new long[4];

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> Arrays.fill(cells, 1), // Racy$Filled.cells
                () -> cells[3] = 2); // Racy$Filled.cells
        }
    }

    static class StaticList {
        static final List<String> names = new ArrayList<>();

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> names.add("a"), // Racy$StaticList.names
                () -> names.add("b")); // Racy$StaticList.names
        }
    }

    static class IteratedSet {
        final Set<Integer> seen = new HashSet<>(List.of(1));

        public static void main(String[] args) throws Exception {
            IteratedSet shared = new IteratedSet();
            Both.run(
                () -> shared.seen.add(2), // Racy$IteratedSet.seen
                () -> { for (var each = shared.seen.iterator(); each.hasNext(); each.remove()) each.next(); }); // Racy$IteratedSet.seen
        }
    }

    static class AfterCallback {
        final Map<String, Object> cache = new HashMap<>();

        static Object make(String key) {
            return new StringBuilder(key).reverse();
        }

        public static void main(String[] args) throws Exception {
            AfterCallback shared = new AfterCallback();
            Both.run(
                () -> shared.cache.computeIfAbsent("a", AfterCallback::make), // Racy$AfterCallback.cache
                () -> shared.cache.size()); // Racy$AfterCallback.cache
        }
    }

    static class InPool {
        public static void main(String[] args) throws Exception {
            Deque<String> local = new ArrayDeque<>();
            ExecutorService pool = Executors.newSingleThreadExecutor();
            pool.execute(local::clear); // java.util.ArrayDeque in Racy
            Thread.sleep(5000);
            local.add("a"); // java.util.ArrayDeque in Racy
            pool.shutdown();
        }
    }

    static class Builder {
        static final StringBuilder log = new StringBuilder();

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> log.append("a"), // Racy$Builder.log
                () -> log.length()); // Racy$Builder.log
        }
    }

    static class Format {
        static final SimpleDateFormat years = new SimpleDateFormat("yyyy", Locale.ROOT);

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> years.format(new Date(0)), // Racy$Format.years
                () -> years.format(new Date(1L << 40))); // Racy$Format.years
        }
    }

    static class Immutable {
        static Immutable last;
        final List<String> parts = new ArrayList<>();

        Immutable() {
            synchronized (this) { parts.add("a"); }
            parts.add("b");
        }

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> last = new Immutable(), // Racy$Immutable.last
                () -> { Immutable seen = last; if (seen != null) seen.parts.get(1); }); // Racy$Immutable.last
        }
    }
}
