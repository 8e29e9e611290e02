import java.util.ArrayList;
import java.util.List;

/** One method locks the object, and the other a lock of its own. */
public class WrongLock {
    private final Object lock = new Object();
    private int stock = 10;

    synchronized void restock() {
        stock++;
    }

    void sell() {
        synchronized (lock) {
            int before = stock;
            stock--;
            assert stock == before - 1 : "the stock changed under the lock";
        }
    }

    public static void main(String[] args) throws Exception {
        WrongLock shop = new WrongLock();
        List<Thread> threads = new ArrayList<>();
        threads.add(new Thread(shop::sell));
        for (int i = 0; i < 4; i++) threads.add(new Thread(shop::restock));
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }
}
