import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;

/** Peterson's lock with its two opening writes in the wrong order. */
public class SwappedPeterson {
    private final AtomicIntegerArray wants = new AtomicIntegerArray(2);
    private final AtomicInteger inside = new AtomicInteger();
    private volatile int turn;

    void work(int self) {
        int other = 1 - self;
        turn = other;
        wants.set(self, 1);
        while (wants.get(other) == 1 && turn == other) Thread.yield();
        int count = inside.incrementAndGet();
        inside.decrementAndGet();
        wants.set(self, 0);
        assert count == 1 : "both threads were in the critical section";
    }

    public static void main(String[] args) throws Exception {
        SwappedPeterson lock = new SwappedPeterson();
        Thread first = new Thread(() -> lock.work(0));
        Thread second = new Thread(() -> lock.work(1));
        first.start();
        second.start();
        first.join();
        second.join();
    }
}
