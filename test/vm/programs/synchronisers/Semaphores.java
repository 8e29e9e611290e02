import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicInteger;

public class Semaphores {
    public static void main(String[] args) throws Exception {
        Semaphore seats = new Semaphore(2);
        Semaphore finished = new Semaphore(0);
        AtomicInteger inside = new AtomicInteger();
        AtomicInteger overfull = new AtomicInteger();
        for (int i = 0; i < 5; i++) {
            new Thread(() -> {
                for (int round = 0; round < 20; round++) {
                    seats.acquireUninterruptibly();
                    if (inside.incrementAndGet() > 2) overfull.incrementAndGet();
                    Thread.yield();
                    inside.decrementAndGet();
                    seats.release();
                }
                finished.release();
            }).start();
        }
        finished.acquire(5);
        System.out.println(overfull + " " + seats.tryAcquire(3, 3, TimeUnit.MILLISECONDS) + " " + seats.drainPermits());
    }
}
