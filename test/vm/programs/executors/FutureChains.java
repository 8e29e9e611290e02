import java.util.*;
import java.util.concurrent.*;

public class FutureChains {
    public static void main(String[] args) {
        ExecutorService pool = Executors.newFixedThreadPool(2);
        CompletableFuture<Integer> source = new CompletableFuture<>();
        CompletableFuture<String> result = source
                .thenApplyAsync(n -> n * 2, pool)
                .thenCombine(CompletableFuture.supplyAsync(() -> 2), Integer::sum)
                .thenCompose(n -> CompletableFuture.supplyAsync(() -> "answer " + n, pool));
        System.out.println(result.getNow("pending") + " " + source.complete(20) + " " + source.complete(0) + " " + result.join());
        List<CompletableFuture<Integer>> squares = new ArrayList<>();
        for (int n : new int[] {1, 2, 3, 4}) squares.add(CompletableFuture.supplyAsync(() -> n * n));
        CompletableFuture.allOf(squares.toArray(CompletableFuture<?>[]::new))
                .thenRun(() -> System.out.println(squares.stream().map(CompletableFuture::join).toList()))
                .join();
        System.out.println(CompletableFuture.anyOf(new CompletableFuture<>(), result).join());
        pool.shutdown();
    }
}
