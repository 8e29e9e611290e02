import java.util.concurrent.locks.StampedLock;

public class StampedLocking {
    static final StampedLock LOCK = new StampedLock();
    static int x, y;

    static int difference() {
        long stamp = LOCK.tryOptimisticRead();
        int difference = x - y;
        if (LOCK.validate(stamp)) return difference;
        stamp = LOCK.readLock();
        try {
            return x - y;
        } finally {
            LOCK.unlockRead(stamp);
        }
    }

    public static void main(String[] args) throws Exception {
        long before = LOCK.tryOptimisticRead();
        Thread writer = new Thread(() -> {
            for (int i = 0; i < 500; i++) {
                long stamp = LOCK.writeLock();
                x++;
                if (i % 50 == 0) Thread.yield();
                y++;
                LOCK.unlockWrite(stamp);
            }
        });
        writer.start();
        int torn = 0;
        for (int i = 0; i < 500; i++) torn |= difference();
        writer.join();
        long stamp = LOCK.tryConvertToWriteLock(LOCK.readLock());
        System.out.println(torn + " " + x + " " + LOCK.validate(before) + " " + LOCK.isWriteLocked() + " " + LOCK.tryReadLock());
        LOCK.unlock(stamp);
    }
}
