import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;

public class LatchesAndBarrier {
    static int input;
    static int total;

    public static void main(String[] args) throws Exception {
        int[] parts = new int[2];
        CountDownLatch start = new CountDownLatch(1);
        CountDownLatch done = new CountDownLatch(2);
        CyclicBarrier barrier = new CyclicBarrier(2, () -> total = parts[0] + parts[1]);
        for (int i = 0; i < 2; i++) {
            int index = i;
            new Thread(() -> {
                try {
                    start.await();
                    parts[index] = input + index;
                    barrier.await();
                    assert total == 21;
                    parts[1 - index] = 0;
                    done.countDown();
                } catch (InterruptedException | BrokenBarrierException e) {
                    throw new AssertionError(e);
                }
            }).start();
        }
        input = 10;
        start.countDown();
        done.await();
        assert total == 21 && parts[0] == 0 && parts[1] == 0;
    }
}
