import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Small programs, each about one kind of choice that a search has. */
public class Choices {
    static final Object LOCK = new Object();
    static boolean ready;
    static int waiting;
    static int count;
    static String woken;
    static volatile boolean flag;

    interface Task {
        void run() throws Exception;
    }

    static Thread start(Task task) {
        Thread thread = new Thread(() -> {
            try {
                task.run();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        });
        thread.start();
        return thread;
    }

    static void awaitWaiters(int wanted) {
        for (;;) {
            synchronized (LOCK) {
                if (waiting == wanted) return;
            }
        }
    }

    public static class SecondWaiter {
        public static void main(String[] args) {
            for (String name : new String[] {"first", "second"}) {
                start(() -> {
                    synchronized (LOCK) {
                        waiting++;
                        while (!ready) LOCK.wait();
                        assert woken != null || name.equals("first") : "the second waiter woke first";
                        woken = name;
                        LOCK.notify();
                    }
                });
                awaitWaiters(name.equals("first") ? 1 : 2);
            }
            synchronized (LOCK) {
                ready = true;
                LOCK.notify();
            }
        }
    }

    public static class Spurious {
        public static void main(String[] args) throws Exception {
            synchronized (LOCK) {
                start(() -> {
                    synchronized (LOCK) {
                        ready = true;
                        LOCK.notify();
                    }
                });
                LOCK.wait();
                assert ready : "woke for no reason";
            }
        }
    }

    public static class Timeout {
        public static void main(String[] args) throws Exception {
            CountDownLatch done = new CountDownLatch(1);
            start(done::countDown);
            assert done.await(Long.parseLong(args[0]), TimeUnit.MILLISECONDS) : "timed out";
        }
    }

    public static class SleepAsOrder {
        public static void main(String[] args) throws Exception {
            start(() -> flag = true);
            Thread.sleep(60_000);
            assert flag : "slept too briefly";
        }
    }

    public static class EndlessSpin {
        public static void main(String[] args) {
            start(() -> {});
            while (!flag) Thread.onSpinWait();
        }
    }

    public static class SpinUntilDeadline {
        public static void main(String[] args) {
            start(() -> {});
            long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(5);
            while (!flag && System.nanoTime() < deadline) {}
        }
    }

    public static class Endless {
        public static void main(String[] args) {
            start(() -> flag = true);
            for (;;) count++;
        }
    }

    public static class BadExit {
        public static void main(String[] args) {
            start(() -> flag = true);
            System.exit(flag ? 3 : 0);
        }
    }

    public static class PoolQuota {
        public static void main(String[] args) throws Exception {
            ExecutorService pool = Executors.newFixedThreadPool(3);
            AtomicInteger granted = new AtomicInteger();
            for (int i = 0; i < 6; i++) {
                pool.submit(() -> {
                    if (granted.get() < 3) granted.incrementAndGet();
                });
            }
            pool.shutdown();
            pool.awaitTermination(1, TimeUnit.MINUTES);
            assert granted.get() == 3 : "the quota was overdrawn";
        }
    }

    public static class Unshared {
        public static void main(String[] args) {
            int[] table = {1, 2, 3};
            for (int i = 0; i < 4; i++) {
                start(() -> {
                    StringBuffer own = new StringBuffer();
                    for (int round = 0; round < 50; round++) own.append(table[round % 3]);
                });
            }
        }
    }

    public static class SplitIncrement {
        static void increment() {
            int seen;
            synchronized (LOCK) {
                seen = count;
            }
            synchronized (LOCK) {
                count = seen + 1;
            }
        }

        public static void main(String[] args) throws Exception {
            Thread other = start(SplitIncrement::increment);
            increment();
            other.join();
            assert count == 2 : "an update was lost";
        }
    }
}
