import java.util.concurrent.*;

public class Cancellation {
    public static void main(String[] args) throws Exception {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(1, 1, 0, TimeUnit.SECONDS, new ArrayBlockingQueue<>(2));
        CountDownLatch started = new CountDownLatch(1);
        Future<?> stuck = pool.submit(() -> {
            started.countDown();
            return new SynchronousQueue<>().take();
        });
        started.await();
        Future<String> queued = pool.submit(() -> "never");
        pool.submit(() -> "nor this");
        try {
            pool.execute(() -> {});
        } catch (RejectedExecutionException e) {
            System.out.println("rejected with " + pool.getQueue().size() + " queued");
        }
        try {
            stuck.get(5, TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            System.out.println(e);
        }
        System.out.println(queued.cancel(false) + " " + queued.isCancelled() + " " + pool.shutdownNow().size());
        try {
            stuck.get();
        } catch (ExecutionException e) {
            System.out.println(e.getCause());
        }
        System.out.println(pool.awaitTermination(1, TimeUnit.MINUTES) + " " + pool.getCompletedTaskCount());
    }
}
