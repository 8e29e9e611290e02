import java.util.Arrays;
import java.util.concurrent.*;

public class Latches {
    public static void main(String[] args) throws Exception {
        CountDownLatch start = new CountDownLatch(1);
        CountDownLatch done = new CountDownLatch(4);
        int[] results = new int[4];
        for (int index : new int[] {0, 1, 2, 3}) {
            new Thread(new FutureTask<>(() -> {
                start.await();
                results[index] = index * index + 1;
                done.countDown();
                return null;
            })).start();
        }
        System.out.println(done.await(5, TimeUnit.MILLISECONDS) + " " + done.getCount() + " " + Arrays.toString(results));
        start.countDown();
        done.await();
        done.countDown();
        System.out.println(done.getCount() + " " + Arrays.toString(results));
    }
}
