import java.util.concurrent.Semaphore;

public class SemaphoreMutex {
    static int count;

    public static void main(String[] args) throws Exception {
        Semaphore mutex = new Semaphore(1);
        Semaphore done = new Semaphore(0, true);
        Runnable work = () -> {
            mutex.acquireUninterruptibly();
            count++;
            mutex.release();
            done.release();
        };
        new Thread(work).start();
        new Thread(work).start();
        done.acquire(2);
        assert count == 2 && mutex.availablePermits() == 1;
    }
}
