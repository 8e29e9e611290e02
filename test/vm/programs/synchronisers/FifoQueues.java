import java.util.*;
import java.util.concurrent.*;

public class FifoQueues {
    public static void main(String[] args) throws Exception {
        List<BlockingQueue<Integer>> queues = List.of(
                new ArrayBlockingQueue<>(2), new LinkedBlockingQueue<>(3), new LinkedBlockingDeque<>(1),
                new SynchronousQueue<>(), new SynchronousQueue<>(true), new LinkedTransferQueue<>());
        for (BlockingQueue<Integer> queue : queues) {
            FutureTask<Void> producer = new FutureTask<>(() -> {
                for (int n = 0; n < 15; n++) queue.put(n);
                return null;
            });
            new Thread(producer).start();
            List<Integer> taken = new ArrayList<>();
            while (taken.size() < 15) taken.add(queue.take());
            producer.get();
            System.out.println(queue.getClass().getSimpleName() + " " + taken + " " + queue.poll(2, TimeUnit.MILLISECONDS));
            System.out.println(queue.offer(1) + " " + queue.offer(2, 2, TimeUnit.MILLISECONDS) + " " + queue.drainTo(taken));
        }
    }
}
