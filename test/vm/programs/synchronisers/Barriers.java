import java.util.*;
import java.util.concurrent.*;

public class Barriers {
    public static void main(String[] args) throws Exception {
        int[] cells = {1, 2, 3};
        CyclicBarrier barrier = new CyclicBarrier(3, () -> System.out.println(Arrays.toString(cells)));
        List<Callable<Integer>> workers = new ArrayList<>();
        for (int index : new int[] {0, 1, 2}) {
            workers.add(() -> {
                int arrivals = 0;
                for (int round = 0; round < 4; round++) {
                    cells[index] *= index + 2;
                    arrivals += barrier.await();
                }
                return arrivals;
            });
        }
        ExecutorService pool = Executors.newFixedThreadPool(3);
        int arrivals = 0;
        for (Future<Integer> future : pool.invokeAll(workers)) arrivals += future.get();
        pool.shutdown();
        for (int i = 0; i < 2; i++) {
            try {
                barrier.await(2, TimeUnit.MILLISECONDS);
            } catch (TimeoutException | BrokenBarrierException e) {
                System.out.println(e + " " + barrier.isBroken());
            }
        }
        barrier.reset();
        System.out.println(arrivals + " " + barrier.isBroken());
    }
}
