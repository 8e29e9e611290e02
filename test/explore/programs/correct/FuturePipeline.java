import java.util.concurrent.CompletableFuture;

public class FuturePipeline {
    static int width;
    static int height;

    public static void main(String[] args) {
        CompletableFuture<Integer> across = CompletableFuture.supplyAsync(() -> width = 6);
        CompletableFuture<Integer> broken = new CompletableFuture<>();
        new Thread(() -> {
            height = 7;
            broken.completeExceptionally(new IllegalStateException());
        }).start();
        CompletableFuture<Integer> down = broken.exceptionally(failure -> height);
        int area = across.thenCombine(down, (x, y) -> width * y).thenApply(product -> product + 1).join();
        assert area == 43 && width == 6 && height == 7;
    }
}
