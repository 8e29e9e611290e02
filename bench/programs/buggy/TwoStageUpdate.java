import java.util.ArrayList;
import java.util.List;

/** The count and the total each have a guard, but a reader can come between their updates. */
public class TwoStageUpdate {
    private final Object countLock = new Object();
    private final Object totalLock = new Object();
    private int count;
    private int total;

    void record(int sample) {
        synchronized (countLock) {
            count++;
        }
        synchronized (totalLock) {
            total += sample;
        }
    }

    void check() {
        int samples;
        synchronized (countLock) {
            samples = count;
        }
        synchronized (totalLock) {
            assert samples == 0 || total > 0 : "there are samples, but no total";
        }
    }

    public static void main(String[] args) throws Exception {
        TwoStageUpdate statistics = new TwoStageUpdate();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 4; i++) threads.add(new Thread(() -> statistics.record(5)));
        threads.add(new Thread(statistics::check));
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }
}
