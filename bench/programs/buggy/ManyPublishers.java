import java.util.ArrayList;
import java.util.List;

/** The flag is set before the value. That shows only if the reader runs before any of the eight writers has ended. */
public class ManyPublishers {
    private volatile boolean isReady;
    private volatile int port;

    void configure() {
        isReady = true;
        port = 8080;
    }

    void connect() {
        if (isReady) assert port != 0 : "ready without a port";
    }

    public static void main(String[] args) throws Exception {
        ManyPublishers server = new ManyPublishers();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 8; i++) threads.add(new Thread(server::configure));
        threads.add(new Thread(server::connect));
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }
}
