import java.util.List;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** The last job may be taken between another worker's test and its poll. */
public class CheckThenPoll {
    public static void main(String[] args) throws Exception {
        Queue<String> jobs = new LinkedBlockingQueue<>(List.of("parse", "check", "emit"));
        AtomicInteger letters = new AtomicInteger();
        Runnable drain = () -> {
            while (!jobs.isEmpty()) letters.addAndGet(jobs.poll().length());
        };
        Thread first = new Thread(drain);
        Thread second = new Thread(drain);
        first.start();
        second.start();
        first.join();
        second.join();
        assert letters.get() == 14;
    }
}
