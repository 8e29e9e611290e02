import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;

/** A successful `cancel(false)` is taken to mean that the task never ran, but it may be running. */
public class CancelledFuture {
    public static void main(String[] args) throws Exception {
        AtomicInteger permits = new AtomicInteger();
        FutureTask<Integer> job = new FutureTask<>(permits::incrementAndGet);
        Thread worker = new Thread(job);
        worker.start();
        Thread canceller = new Thread(() -> {
            if (job.cancel(false)) permits.incrementAndGet();
        });
        canceller.start();
        worker.join();
        canceller.join();
        assert permits.get() == 1 : "the permit was returned twice";
    }
}
