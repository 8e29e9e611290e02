import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicLong;

/** Changes every kind of state that the VM keeps, from several threads. */
public class Workshop {
    static final long[] LEDGER = new long[5000];
    static final Object BELL = new Object();
    static final AtomicLong TOTAL = new AtomicLong();
    static int unguarded;

    static class Late {
        static final List<String> NAMES = new ArrayList<>(List.of("late" + unguarded));
    }

    static int depth(int n) {
        if (n == 0) throw new IllegalStateException();
        return depth(n - 1) + 1;
    }

    static void work(int seed, BlockingQueue<Object> queue) {
        Random random = new Random(seed);
        Map<Object, String> names = new HashMap<>();
        for (int round = 0; round < 40; round++) {
            for (int i = 0; i < 300; i++) LEDGER[random.nextInt(LEDGER.length)] += unguarded++;
            names.put(new Object(), ("n" + round % 7).intern());
            TOTAL.addAndGet(names.keySet().iterator().next().hashCode() + System.nanoTime());
            try {
                if (round % 10 == 0) depth(300);
                queue.put(round);
                synchronized (BELL) {
                    BELL.notify();
                    if (round % 5 == 0) BELL.wait(1);
                }
            } catch (IllegalStateException | InterruptedException e) {
                synchronized (BELL) {
                    Late.NAMES.add(e.getClass().getName());
                }
            }
        }
    }

    public static void main(String[] args) throws Exception {
        BlockingQueue<Object> queue = new ArrayBlockingQueue<>(2);
        List<Thread> workers = new ArrayList<>();
        for (int seed = 0; seed < 3; seed++) {
            int own = seed;
            workers.add(new Thread(() -> work(own, queue)));
            workers.get(seed).start();
        }
        for (int taken = 0; queue.poll(1, TimeUnit.HOURS) != null; taken++) if (taken == 50) workers.get(1).interrupt();
        for (Thread worker : workers) worker.join();
        System.out.println(TOTAL + " " + Arrays.hashCode(LEDGER) + " " + Late.NAMES.size());
    }
}
