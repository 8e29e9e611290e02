package shop;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Orders that wait to be packed. Tills add them and packers take them. */
public class OrderQueue {
    private final Lock lock = new ReentrantLock();

    @GuardedBy("lock")
    private final Deque<String> pending = new ArrayDeque<>();

    public void submit(String order) {
        lock.lock();
        try {
            pending.addLast(order);
        } finally {
            lock.unlock();
        }
    }

    public String next() {
        lock.lock();
        try {
            return pending.pollFirst();
        } finally {
            lock.unlock();
        }
    }

    public boolean cancel(String order) {
        return pending.remove(order);
    }
}
