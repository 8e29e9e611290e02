import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.*;

class Lockset extends Threads {
    static final Object a = new Object(), b = new Object();
    static final ReentrantLock lock = new ReentrantLock();
    static final Condition changed = lock.newCondition();
    static final ReadWriteLock sides = new ReentrantReadWriteLock();
    static final StampedLock stamped = new StampedLock();
    static final List<Integer> list = new ArrayList<>();
    static int x, turn;
    static int[] parcel;

    static void under(Lock lock, Task task) throws Exception {
        lock.lockInterruptibly();
        try {
            task.run();
        } finally {
            lock.unlock();
        }
    }

    static class OrderedByChance { // unguarded-access Lockset.x
        public static void main(String[] args) throws Exception {
            together(
                    () -> { x++; synchronized (a) { turn++; } },
                    () -> { synchronized (a) { turn++; } x++; });
        }
    }

    static class OneSideLocks { // unguarded-access Lockset.x
        public static void main(String[] args) throws Exception {
            together(
                    () -> under(lock, () -> x++),
                    () -> x++);
        }
    }

    static class TwoLocks { // unguarded-access Lockset.x
        public static void main(String[] args) throws Exception {
            together(() -> { synchronized (a) { x++; } }, () -> { synchronized (b) { x++; } }, () -> { synchronized (a) { x++; } });
        }
    }

    static class WriteUnderReadLock { // unguarded-access Lockset.x
        public static void main(String[] args) throws Exception {
            Task task = () -> under(sides.readLock(), () -> x++);
            together(task, task);
        }
    }

    static class InsideList { // unguarded-access Lockset.list
        public static void main(String[] args) throws Exception {
            together(
                    () -> { synchronized (a) { list.add(1); } },
                    () -> list.add(2));
        }
    }

    static class StartAndJoin { // nothing
        public static void main(String[] args) throws Exception {
            x = 1;
            start(() -> x++).join();
            x++;
            Task task = () -> { int seen = x; };
            together(task, task);
            x++;
        }
    }

    static class ReadersAndWriter { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> under(sides.writeLock(), () -> x++),
                    () -> under(sides.readLock(), () -> { int seen = x; }));
        }
    }

    static class Reentered { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> under(lock, () -> { under(lock, () -> x++); x++; });
            together(task, task);
        }
    }

    static class Tried { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> { if (lock.tryLock()) { x++; lock.unlock(); } };
            together(task, task);
        }
    }

    static class HeldAtFirstStart { // nothing
        public static void main(String[] args) throws Exception {
            lock.lock();
            synchronized (a) {
                start(() -> under(lock, () -> x++));
                start(() -> { synchronized (a) { turn++; } });
                Thread.yield();
                x++;
                turn++;
            }
            lock.unlock();
            under(lock, () -> x++);
        }
    }

    static class Awaited { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> under(lock, () -> { while (turn == 0) changed.await(); x++; }),
                    () -> under(lock, () -> { turn = 1; changed.signal(); x++; }));
        }
    }

    static class HandedOver { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> { int[] made = {1}; synchronized (a) { parcel = made; } },
                    () -> { int[] got; synchronized (a) { got = parcel; } if (got != null) got[0]++; });
        }
    }

    static class Optimistic { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> { long stamp = stamped.writeLock(); x++; stamped.unlock(stamp); },
                    () -> { long stamp = stamped.tryOptimisticRead(); int seen = x; stamped.validate(stamp); },
                    () -> under(stamped.asWriteLock(), () -> x++));
        }
    }
}
