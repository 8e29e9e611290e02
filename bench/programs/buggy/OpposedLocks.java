import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Adding takes the index's lock and then the store's; compacting takes them the other way round. */
public class OpposedLocks {
    private final Lock index = new ReentrantLock();
    private final Lock store = new ReentrantLock();
    private int entries;

    void change(Lock outer, Lock inner, int difference) {
        outer.lock();
        try {
            inner.lock();
            try {
                entries += difference;
            } finally {
                inner.unlock();
            }
        } finally {
            outer.unlock();
        }
    }

    public static void main(String[] args) throws Exception {
        OpposedLocks table = new OpposedLocks();
        Thread adder = new Thread(() -> table.change(table.index, table.store, 1));
        Thread compactor = new Thread(() -> table.change(table.store, table.index, -1));
        adder.start();
        compactor.start();
        adder.join();
        compactor.join();
    }
}
