import java.util.concurrent.locks.*;

class LockOrder extends Threads {
    static final Object a = new Object(), b = new Object(), c = new Object();
    static final Lock first = new ReentrantLock(), second = new ReentrantLock();
    static final ReadWriteLock sides = new ReentrantReadWriteLock();

    static void monitors(Object outer, Object inner) {
        synchronized (outer) {
            synchronized (inner) {}
        }
    }

    static void locks(Lock outer, Lock inner) {
        outer.lock();
        inner.lock();
        inner.unlock();
        outer.unlock();
    }

    static class Opposite { // lock-order LockOrder.monitors
        public static void main(String[] args) throws Exception {
            together(
                    () -> monitors(a, b),
                    () -> monitors(b, a));
        }
    }

    static class Ring { // lock-order LockOrder.monitors
        public static void main(String[] args) throws Exception {
            together(
                    () -> monitors(a, b),
                    () -> monitors(b, c),
                    () -> monitors(c, a));
        }
    }

    static class Explicit { // lock-order LockOrder.locks
        public static void main(String[] args) throws Exception {
            together(
                    () -> locks(first, sides.readLock()),
                    () -> locks(sides.writeLock(), first));
        }
    }

    static class OneThread { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> { monitors(a, b); monitors(b, a); },
                    () -> monitors(a, c));
        }
    }

    static class Gated { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> { synchronized (c) { monitors(a, b); } },
                    () -> { synchronized (c) { monitors(b, a); } });
        }
    }

    static class Joined { // nothing
        public static void main(String[] args) throws Exception {
            start(() -> monitors(a, b)).join();
            start(() -> monitors(b, a)).join();
        }
    }

    static class Tried { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> locks(first, second),
                    () -> { second.lock(); if (first.tryLock()) first.unlock(); second.unlock(); });
        }
    }

    static class Readers { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> locks(first, sides.readLock()),
                    () -> locks(sides.readLock(), first));
        }
    }
}
