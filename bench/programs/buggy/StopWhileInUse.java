import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** A request tests the flag before it counts itself, so the device can be closed under it. It takes two preemptions. */
public class StopWhileInUse {
    private final AtomicInteger users = new AtomicInteger(1);
    private final CountDownLatch unused = new CountDownLatch(1);
    private volatile boolean isStopping;
    private volatile boolean isClosed;

    private void leave() {
        if (users.decrementAndGet() == 0) unused.countDown();
    }

    void request() {
        if (isStopping) return;
        users.incrementAndGet();
        boolean wasClosed = isClosed;
        assert wasClosed == isClosed : "the device was closed during a request";
        leave();
    }

    void stop() {
        isStopping = true;
        leave();
        try {
            unused.await();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        isClosed = true;
    }

    public static void main(String[] args) throws Exception {
        StopWhileInUse device = new StopWhileInUse();
        Thread[] threads = {new Thread(device::request), new Thread(device::request), new Thread(device::stop)};
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }
}
