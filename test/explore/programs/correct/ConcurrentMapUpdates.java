import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicInteger;

public class ConcurrentMapUpdates {
    static final class Settings {
        int size;

        Settings(int size) {
            this.size = size;
        }
    }

    public static void main(String[] args) throws Exception {
        ConcurrentMap<String, Integer> counts = new ConcurrentHashMap<>();
        ConcurrentMap<String, Settings> settings = new ConcurrentHashMap<>();
        AtomicInteger made = new AtomicInteger();
        Runnable work = () -> {
            counts.merge("hits", 1, Integer::sum);
            Settings shared = settings.computeIfAbsent("default", key -> new Settings(7 * made.incrementAndGet()));
            assert shared.size == 7;
        };
        Thread first = new Thread(work);
        Thread second = new Thread(work);
        first.start();
        second.start();
        first.join();
        second.join();
        assert counts.get("hits") == 2 && made.get() == 1 && settings.size() == 1;
    }
}
