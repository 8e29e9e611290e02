import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;

public class ScheduledPoolDelays {
    static int input;

    public static void main(String[] args) throws Exception {
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(1);
        input = 6;
        ScheduledFuture<Integer> delayed = pool.schedule(() -> input * 7, 20, TimeUnit.MILLISECONDS);
        CountDownLatch ticks = new CountDownLatch(2);
        ScheduledFuture<?> periodic = pool.scheduleWithFixedDelay(ticks::countDown, 0, 10, TimeUnit.MILLISECONDS);
        assert delayed.get() == 42;
        ticks.await();
        periodic.cancel(false);
        assert periodic.isCancelled();
        pool.shutdown();
    }
}
