import java.util.concurrent.*;
import java.util.concurrent.locks.*;

public class ReadWriteLocking {
    static final ReentrantReadWriteLock LOCK = new ReentrantReadWriteLock();
    static int value;

    static boolean isAvailable(Lock lock) {
        return CompletableFuture.supplyAsync(() -> {
            boolean taken = lock.tryLock();
            if (taken) lock.unlock();
            return taken;
        }, task -> new Thread(task).start()).join();
    }

    public static void main(String[] args) throws Exception {
        LOCK.writeLock().lock();
        System.out.println(isAvailable(LOCK.readLock()) + " " + isAvailable(LOCK.writeLock()));
        LOCK.readLock().lock();
        LOCK.writeLock().unlock();
        System.out.println(isAvailable(LOCK.readLock()) + " " + isAvailable(LOCK.writeLock()) + " " + LOCK.writeLock().tryLock());
        Thread writer = new Thread(() -> {
            LOCK.writeLock().lock();
            value = 7;
            LOCK.writeLock().unlock();
        });
        writer.start();
        while (!LOCK.hasQueuedThreads()) Thread.yield();
        System.out.println(value + " " + LOCK.getReadLockCount());
        LOCK.readLock().unlock();
        writer.join();
        System.out.println(value);
    }
}
