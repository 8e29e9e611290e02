import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** The wrapper guards each call, but not an iteration. */
public class IteratorAgainstWriter {
    private final List<Runnable> listeners = Collections.synchronizedList(new ArrayList<>());

    void fire() {
        for (Runnable listener : listeners) listener.run();
    }

    public static void main(String[] args) throws Exception {
        IteratorAgainstWriter source = new IteratorAgainstWriter();
        AtomicInteger calls = new AtomicInteger();
        Runnable listener = calls::incrementAndGet;
        source.listeners.add(listener);
        source.listeners.add(listener);
        Thread subscriber = new Thread(() -> source.listeners.add(listener));
        Thread publisher = new Thread(source::fire);
        subscriber.start();
        publisher.start();
        subscriber.join();
        publisher.join();
    }
}
