import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

public class CachedPoolTermination {
    public static void main(String[] args) throws Exception {
        AtomicInteger done = new AtomicInteger();
        ExecutorService pool = Executors.newCachedThreadPool();
        pool.execute(done::incrementAndGet);
        pool.execute(done::incrementAndGet);
        pool.shutdown();
        // Any wait may time out, however long it is.
        while (!pool.awaitTermination(1, TimeUnit.MINUTES)) {}
        assert done.get() == 2;
        assert pool.isTerminated();
    }
}
