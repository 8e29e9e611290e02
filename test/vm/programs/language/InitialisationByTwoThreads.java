import java.util.concurrent.CountDownLatch;

public class InitialisationByTwoThreads {
    static final CountDownLatch STARTED = new CountDownLatch(1);

    static class Slow {
        static int value = 1;

        static {
            System.out.println("initialised by " + Thread.currentThread().getName());
            STARTED.countDown();
            try {
                Thread.sleep(20);
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
            value = 42;
        }
    }

    public static void main(String[] args) throws Exception {
        int[] seen = new int[1];
        Thread first = new Thread(() -> seen[0] = Slow.value, "first");
        first.start();
        STARTED.await();
        System.out.println("main sees " + Slow.value);
        first.join();
        System.out.println("first sees " + seen[0]);
    }
}
