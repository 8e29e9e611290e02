import java.lang.ref.Cleaner;
import java.util.concurrent.CountDownLatch;

public class Cleaning {
    static Object owner = new Object();

    public static void main(String[] args) throws Exception {
        Cleaner cleaner = Cleaner.create();
        Cleaner.Cleanable explicit = cleaner.register(owner, () -> System.out.println("cleaned by hand"));
        explicit.clean();
        explicit.clean();
        CountDownLatch done = new CountDownLatch(1);
        cleaner.register(owner, () -> {
            System.out.println("cleaned on a daemon: " + Thread.currentThread().isDaemon());
            done.countDown();
        });
        System.gc();
        System.out.println("pending " + done.getCount());
        owner = null;
        System.gc();
        done.await();
    }
}
