import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicInteger;

public class Scheduling {
    public static void main(String[] args) throws Exception {
        ScheduledExecutorService scheduler = Executors.newScheduledThreadPool(2);
        ScheduledFuture<?> distant = scheduler.schedule(() -> System.out.println("never"), 1, TimeUnit.HOURS);
        System.out.println(scheduler.schedule(() -> "early", 3, TimeUnit.MILLISECONDS).get());
        AtomicInteger runs = new AtomicInteger();
        ScheduledFuture<?> periodic = scheduler.scheduleWithFixedDelay(() -> {
            System.out.println("run " + runs.incrementAndGet());
            if (runs.get() == 4) throw new IllegalStateException("enough");
        }, 1, 3, TimeUnit.MILLISECONDS);
        try {
            periodic.get();
        } catch (ExecutionException e) {
            System.out.println(e.getCause());
        }
        System.out.println((distant.getDelay(TimeUnit.MINUTES) > 30) + " " + distant.cancel(true));
        scheduler.shutdown();
        System.out.println(scheduler.awaitTermination(1, TimeUnit.MINUTES));
    }
}
