import java.util.concurrent.locks.StampedLock;

public class StampedLockPoint {
    static final StampedLock lock = new StampedLock();
    // An optimistic read of a plain field would be a data race, though a harmless one.
    static volatile int x;
    static volatile int y;
    static int moves;

    static void move() {
        long stamp = lock.writeLock();
        x = x + 1;
        y = y - 1;
        moves++;
        lock.unlockWrite(stamp);
    }

    public static void main(String[] args) throws Exception {
        Thread first = new Thread(StampedLockPoint::move);
        Thread second = new Thread(StampedLockPoint::move);
        first.start();
        second.start();
        long stamp = lock.tryOptimisticRead();
        int sum = x + y;
        if (lock.validate(stamp)) assert sum == 0;
        stamp = lock.readLock();
        assert moves == x && x + y == 0;
        lock.unlockRead(stamp);
        first.join();
        second.join();
        assert moves == 2;
    }
}
