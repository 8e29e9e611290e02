import com.google.common.base.Ticker;
import com.google.common.cache.*;
import com.google.common.collect.ImmutableList;
import com.google.common.util.concurrent.UncheckedExecutionException;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;

public class GuavaCache {
    static void evictAndExpire() throws Exception {
        AtomicLong now = new AtomicLong();
        LoadingCache<String, Integer> cache = CacheBuilder.newBuilder()
                .concurrencyLevel(1)
                .maximumSize(3)
                .expireAfterWrite(1, TimeUnit.MINUTES)
                .ticker(new Ticker() {
                    @Override public long read() { return now.get(); }
                })
                .removalListener(removal -> System.out.println("removed " + removal + " " + removal.getCause()))
                .recordStats()
                .build(CacheLoader.from((String key) -> Integer.parseInt(key)));
        System.out.println(cache.getAll(ImmutableList.of("1", "2", "3")) + " " + cache.get("1") + " " + cache.get("4"));
        cache.invalidate("3");
        now.addAndGet(TimeUnit.MINUTES.toNanos(2));
        cache.cleanUp();
        try {
            cache.get("five");
        } catch (UncheckedExecutionException e) {
            System.out.println(e.getCause());
        }
        CacheStats stats = cache.stats();
        System.out.println(stats.hitCount() + " " + stats.missCount() + " " + stats.evictionCount() + " " + cache.size());
    }

    static void loadConcurrently() throws Exception {
        LoadingCache<Integer, Integer> cache = CacheBuilder.newBuilder().build(CacheLoader.from((Integer n) -> n * n));
        Callable<Integer> reader = () -> {
            int sum = 0;
            for (int n = 0; n < 100; n++) sum += cache.get(n);
            return sum;
        };
        ExecutorService pool = Executors.newFixedThreadPool(3);
        for (Future<Integer> sum : pool.invokeAll(Collections.nCopies(3, reader))) System.out.println(sum.get());
        pool.shutdown();
        System.out.println(cache.size());
    }

    public static void main(String[] args) throws Exception {
        evictAndExpire();
        loadConcurrently();
    }
}
