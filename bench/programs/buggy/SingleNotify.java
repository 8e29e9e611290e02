import java.util.ArrayList;
import java.util.List;

/** Producers and consumers share a wait set, so `notify` may wake one of the wrong kind. */
public class SingleNotify {
    private Integer slot;

    synchronized void put(int value) {
        while (slot != null) await();
        slot = value;
        notify();
    }

    synchronized int take() {
        while (slot == null) await();
        int value = slot;
        slot = null;
        notify();
        return value;
    }

    private void await() {
        try {
            wait();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    public static void main(String[] args) throws Exception {
        SingleNotify box = new SingleNotify();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 2; i++) {
            threads.add(new Thread(() -> box.put(1)));
            threads.add(new Thread(box::take));
        }
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }
}
