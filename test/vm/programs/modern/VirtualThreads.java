import java.time.Duration;
import java.util.*;
import java.util.concurrent.*;

public class VirtualThreads {
    public static void main(String[] args) throws Exception {
        Thread named = Thread.ofVirtual().name("light").unstarted(() -> {
            Thread self = Thread.currentThread();
            Thread.yield();
            System.out.println(self.getName() + " " + self.isVirtual() + " " + self.isDaemon() + " " + (self == Thread.currentThread()));
        });
        System.out.println(named.getState());
        named.start();
        named.join();
        System.out.println(named.getState());
        ThreadLocal<Integer> local = new ThreadLocal<>();
        List<Future<Integer>> futures = new ArrayList<>();
        try (ExecutorService executor = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 100; i++) {
                int number = i;
                futures.add(executor.submit(() -> {
                    local.set(number);
                    Thread.sleep(Duration.ofMillis(number % 5));
                    return local.get() * number;
                }));
            }
        }
        System.out.println(futures.stream().mapToInt(Future::resultNow).sum());
    }
}
