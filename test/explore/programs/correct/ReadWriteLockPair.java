import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

public class ReadWriteLockPair {
    static final ReadWriteLock lock = new ReentrantReadWriteLock();
    static int low;
    static int high = 1;

    static void check() {
        lock.readLock().lock();
        try {
            assert high == low + 1;
        } finally {
            lock.readLock().unlock();
        }
    }

    public static void main(String[] args) throws Exception {
        Thread reader = new Thread(ReadWriteLockPair::check);
        Thread writer = new Thread(() -> {
            lock.writeLock().lock();
            low++;
            high++;
            // Downgrades, so that no other writer could come in between.
            lock.readLock().lock();
            lock.writeLock().unlock();
            assert low == 1;
            lock.readLock().unlock();
        });
        reader.start();
        writer.start();
        check();
        reader.join();
        writer.join();
        assert high == 2;
    }
}
