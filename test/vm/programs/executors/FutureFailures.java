import java.util.concurrent.*;

public class FutureFailures {
    static void report(CompletableFuture<?> future) {
        System.out.println(future.handle((value, failure) -> value + " " + failure).join());
    }

    public static void main(String[] args) {
        CompletableFuture<Integer> failed = CompletableFuture.supplyAsync(() -> Integer.parseInt("x"));
        report(failed.thenApply(n -> n + 1));
        report(failed.exceptionally(failure -> -1));
        report(new CompletableFuture<>().orTimeout(5, TimeUnit.MILLISECONDS));
        report(new CompletableFuture<>().completeOnTimeout("late", 5, TimeUnit.MILLISECONDS));
        report(CompletableFuture.supplyAsync(() -> "delayed", CompletableFuture.delayedExecutor(5, TimeUnit.MILLISECONDS)));
        CompletableFuture<String> cancelled = new CompletableFuture<>();
        CompletableFuture<Integer> dependent = cancelled.thenApply(String::length);
        cancelled.cancel(true);
        report(dependent);
    }
}
