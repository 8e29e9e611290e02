import java.util.*;
import java.util.concurrent.atomic.*;
import java.util.stream.Stream;

public class Atomics {
    public static void main(String[] args) throws Exception {
        AtomicInteger count = new AtomicInteger();
        AtomicLong total = new AtomicLong();
        AtomicIntegerArray cells = new AtomicIntegerArray(3);
        AtomicReference<String> text = new AtomicReference<>("");
        AtomicBoolean claimed = new AtomicBoolean();
        Runnable work = () -> {
            if (claimed.compareAndSet(false, true)) System.out.println("claimed once");
            for (int i = 0; i < 500; i++) {
                total.addAndGet((long) count.incrementAndGet() << 24);
                cells.getAndIncrement(i % 3);
                if (i % 100 == 0) text.updateAndGet(old -> old + "x");
            }
        };
        List<Thread> threads = Stream.generate(() -> new Thread(work)).limit(3).toList();
        threads.forEach(Thread::start);
        for (Thread thread : threads) thread.join();
        System.out.println(count + " " + total + " " + cells + " " + text);
        AtomicStampedReference<String> stamped = new AtomicStampedReference<>("a", 0);
        System.out.println(stamped.compareAndSet("a", "b", 1, 2) + " " + stamped.compareAndSet("a", "b", 0, 1));
        AtomicReferenceArray<String> names = new AtomicReferenceArray<>(2);
        System.out.println(names.compareAndExchange(1, null, "set") + " " + names);
    }
}
