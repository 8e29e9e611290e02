import java.lang.invoke.*;
import java.text.SimpleDateFormat;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

/** None has a race that is the program's. */
class Ordered {
    int data;

    /** Hands an object from one thread to another, which reads and writes it. */
    static void pass(java.util.function.Consumer<Ordered> give, Callable<Ordered> take) throws Exception {
        Both.run(
            () -> { Ordered box = new Ordered(); box.data = 1; give.accept(box); },
            () -> { Ordered box = take.call(); assert box == null || box.data++ == 1; });
    }

    static class Flag {
        static volatile boolean ready;
        static int data;

        public static void main(String[] args) throws Exception {
            Both.run(() -> { data = 1; ready = true; }, () -> { assert !ready || data == 1; });
        }
    }

    static class Ends {
        static int data;

        public static void main(String[] args) throws Exception {
            Thread first = Both.start(() -> data++);
            while (first.isAlive()) Thread.yield();
            Thread second = Both.start(() -> data++);
            while (second.getState() != Thread.State.TERMINATED) Thread.sleep(1);
            assert data == 2;
        }
    }

    static class Interrupts {
        static int data;

        public static void main(String[] args) throws Exception {
            Thread sleeper = Both.start(() -> {
                try { Thread.sleep(100_000); } catch (InterruptedException e) { assert data == 1; }
            });
            Thread poller = Both.start(() -> { if (Thread.interrupted()) assert data == 1; });
            data = 1;
            sleeper.interrupt();
            poller.interrupt();
        }
    }

    static class Waits {
        static int data;
        static boolean ready;

        public static void main(String[] args) throws Exception {
            Both.run(
                () -> { synchronized (args) { while (!ready) args.wait(); } assert data == 1; },
                () -> { data = 1; synchronized (args) { ready = true; args.notify(); } });
        }
    }

    static class Initialisers {
        static class Holder {
            static int[] table = {1, 2};
            static final Map<String, Ordered> BOXES = new HashMap<>(Map.of("a", new Ordered()));

            static { BOXES.get("a").data = 1; }
        }

        static final ClassValue<int[]> SIZES = new ClassValue<>() {
            protected int[] computeValue(Class<?> type) { return new int[] {3}; }
        };

        public static void main(String[] args) throws Exception {
            Both.Action use = () -> { assert Holder.table[1] + Holder.BOXES.get("a").data == SIZES.get(Ordered.class)[0]; };
            Both.run(use, use);
        }
    }

    static class Handles {
        Ordered box;

        public static void main(String[] args) throws Exception {
            VarHandle handle = MethodHandles.lookup().findVarHandle(Handles.class, "box", Ordered.class);
            Handles shared = new Handles();
            pass(box -> handle.setRelease(shared, box), () -> (Ordered) handle.getAcquire(shared));
            AtomicReferenceArray<Ordered> cells = new AtomicReferenceArray<>(1);
            pass(box -> cells.lazySet(0, box), () -> cells.getAndSet(0, null));
        }
    }

    static class Fenced {
        public static void main(String[] args) throws Exception {
            ConcurrentSkipListMap<Integer, Ordered> map = new ConcurrentSkipListMap<>();
            pass(box -> map.put(1, box), () -> map.get(1));
            Queue<Ordered> queue = new LinkedTransferQueue<>();
            pass(queue::add, queue::poll);
        }
    }

    static class Tasks {
        public static void main(String[] args) throws Exception {
            ForkJoinPool pool = new ForkJoinPool(2);
            pool.submit(() -> {}).get();
            Ordered box = new Ordered();
            box.data = 1;
            CountDownLatch done = new CountDownLatch(1);
            pool.execute(() -> { box.data++; done.countDown(); });
            done.await();
            assert box.data == 2;
        }
    }

    static class Optimistic {
        static int x;
        static int y;

        public static void main(String[] args) throws Exception {
            StampedLock lock = new StampedLock();
            Both.run(
                () -> { long stamp = lock.writeLock(); x++; y--; lock.unlockWrite(stamp); },
                () -> { long stamp = lock.tryOptimisticRead(); int sum = x + y; assert !lock.validate(stamp) || sum == 0; });
        }
    }

    static class Caches {
        public static void main(String[] args) throws Exception {
            Map<String, Integer> hashed = new HashMap<>(Map.of("a", 1));
            TreeMap<String, Integer> sorted = new TreeMap<>(hashed);
            List<Map<String, Integer>> maps =
                List.of(hashed, sorted, sorted.headMap("b"), Collections.unmodifiableMap(new LinkedHashMap<>(hashed)));
            Both.Action read = () -> {
                for (var map : maps) assert map.keySet().iterator().hasNext() && map.values().size() == map.entrySet().size();
                sorted.descendingMap().toString().hashCode();
            };
            Both.run(read, read);
        }
    }

    static class OwnFormats {
        public static void main(String[] args) throws Exception {
            Both.Action format = () -> new SimpleDateFormat("MMM yyyy", Locale.ROOT).format(new Date(0));
            // Loading the locale data would spend the budget.
            format.run();
            Both.run(format, format);
        }
    }

    static class Halves {
        public static void main(String[] args) throws Exception {
            int[] cells = new int[4];
            List<Integer> list = new ArrayList<>(List.of(1, 2));
            Both.run(
                () -> { Arrays.fill(cells, 0, 2, 1); list.set(0, 3); },
                () -> { System.arraycopy(new int[2], 0, cells, 2, 2); list.set(1, 4); });
        }
    }
}
