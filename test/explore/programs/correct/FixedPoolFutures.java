import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Submitting a task publishes its input, and getting its result publishes what it wrote. */
public class FixedPoolFutures {
    static int input;
    static int left;
    static int right;

    public static void main(String[] args) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(2);
        input = 20;
        Future<Integer> first = pool.submit(() -> left = input + 1);
        Future<Integer> second = pool.submit(() -> right = input + 2);
        assert first.get() == 21 && left == 21;
        assert second.get() == 22 && right == 22;
        pool.shutdown();
    }
}
