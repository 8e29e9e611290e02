import java.util.concurrent.locks.LockSupport;

/** An interrupt happens before its detection (JLS 17.4.4), which is all that orders the accesses to the reason. */
public class InterruptedWaiters {
    static int reason;

    public static void main(String[] args) throws Exception {
        Object monitor = new Object();
        Thread waiter = new Thread(() -> {
            synchronized (monitor) {
                try {
                    while (true) monitor.wait();
                } catch (InterruptedException e) {
                    assert reason == 5 && !Thread.currentThread().isInterrupted();
                }
            }
        });
        Thread parker = new Thread(() -> {
            while (!Thread.interrupted()) LockSupport.park();
            assert reason == 5;
        });
        waiter.start();
        parker.start();
        reason = 5;
        waiter.interrupt();
        parker.interrupt();
        waiter.join();
        parker.join();
    }
}
