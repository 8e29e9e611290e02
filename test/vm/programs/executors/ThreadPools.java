import java.util.*;
import java.util.concurrent.*;

public class ThreadPools {
    public static void main(String[] args) throws Exception {
        List<Callable<Integer>> tasks = new ArrayList<>();
        for (int i = 0; i < 8; i++) {
            int divisor = i;
            tasks.add(() -> 840 / divisor);
        }
        for (ExecutorService pool : List.of(
                Executors.newFixedThreadPool(3), Executors.newCachedThreadPool(), Executors.newSingleThreadExecutor())) {
            for (Future<Integer> future : pool.invokeAll(tasks)) {
                try {
                    System.out.print(future.get() + " ");
                } catch (ExecutionException e) {
                    System.out.print(e.getCause() + " ");
                }
            }
            CompletionService<Integer> service = new ExecutorCompletionService<>(pool);
            tasks.subList(1, 4).forEach(service::submit);
            System.out.println(service.take().get() + service.take().get() + service.take().get());
            System.out.println(pool.invokeAny(tasks.subList(0, 2)));
            pool.shutdown();
            System.out.println(pool.awaitTermination(1, TimeUnit.MINUTES));
        }
    }
}
