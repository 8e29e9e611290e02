import java.util.concurrent.*;

public class VirtualThreadBlocking {
    static final Object LOCK = new Object();
    static boolean ready;

    public static void main(String[] args) throws Exception {
        BlockingQueue<String> queue = new SynchronousQueue<>();
        Thread thread = Thread.startVirtualThread(() -> {
            try {
                synchronized (LOCK) {
                    while (!ready) LOCK.wait();
                    queue.put("holds the lock: " + Thread.holdsLock(LOCK));
                }
                Thread.sleep(3_600_000);
            } catch (InterruptedException e) {
                System.out.println("interrupted " + Thread.currentThread().isInterrupted());
                throw new IllegalStateException("last words");
            }
        });
        thread.setUncaughtExceptionHandler((failed, e) -> System.out.println(e));
        while (thread.getState() != Thread.State.WAITING) Thread.yield();
        synchronized (LOCK) {
            ready = true;
            LOCK.notifyAll();
        }
        System.out.println(queue.take());
        thread.interrupt();
        thread.join();
    }
}
