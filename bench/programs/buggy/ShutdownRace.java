import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** The pool may be shut down between the test and the submission, which it then rejects. */
public class ShutdownRace {
    private final ExecutorService pool = Executors.newFixedThreadPool(2);
    private final AtomicInteger sent = new AtomicInteger();

    void send() {
        if (!pool.isShutdown()) pool.execute(sent::incrementAndGet);
    }

    public static void main(String[] args) throws Exception {
        ShutdownRace mailer = new ShutdownRace();
        mailer.send();
        Thread client = new Thread(mailer::send);
        client.start();
        Thread closer = new Thread(() -> mailer.pool.shutdown());
        closer.start();
        client.join();
        closer.join();
        while (!mailer.pool.awaitTermination(1, TimeUnit.MINUTES)) {}
    }
}
