import java.time.Duration;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.pool2.*;
import org.apache.commons.pool2.impl.*;

public class CommonsPool {
    static class Buffers extends BasePooledObjectFactory<StringBuilder> {
        final AtomicInteger alive = new AtomicInteger();

        @Override public StringBuilder create() {
            alive.incrementAndGet();
            return new StringBuilder();
        }

        @Override public PooledObject<StringBuilder> wrap(StringBuilder buffer) { return new DefaultPooledObject<>(buffer); }
        @Override public void passivateObject(PooledObject<StringBuilder> pooled) { pooled.getObject().setLength(0); }
        @Override public void destroyObject(PooledObject<StringBuilder> pooled) { alive.decrementAndGet(); }
    }

    public static void main(String[] args) throws Exception {
        Buffers factory = new Buffers();
        try (GenericObjectPool<StringBuilder> pool = new GenericObjectPool<>(factory)) {
            List<StringBuilder> borrowed = new ArrayList<>();
            while (borrowed.size() < pool.getMaxTotal()) borrowed.add(pool.borrowObject());
            try {
                pool.borrowObject(Duration.ofMillis(10));
            } catch (NoSuchElementException e) {
                System.out.println("exhausted at " + pool.getNumActive());
            }
            pool.invalidateObject(borrowed.remove(0));
            borrowed.forEach(pool::returnObject);
            System.out.println(pool.getNumIdle() + " idle, " + pool.getDestroyedCount() + " destroyed");

            Callable<Integer> user = () -> {
                int length = 0;
                for (int i = 0; i < 25; i++) {
                    StringBuilder buffer = pool.borrowObject();
                    Thread.yield();
                    length += buffer.append(i).length();
                    pool.returnObject(buffer);
                }
                return length;
            };
            ExecutorService threads = Executors.newFixedThreadPool(12);
            for (Future<Integer> length : threads.invokeAll(Collections.nCopies(12, user))) System.out.println(length.get());
            threads.shutdown();
            System.out.println(pool.getBorrowedCount() + " borrowed, " + pool.getNumActive() + " active");
        }
        System.out.println(factory.alive + " alive");
    }
}
