import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

public class InvokeAllSquares {
    public static void main(String[] args) throws Exception {
        int[] squares = new int[3];
        List<Callable<Integer>> tasks = new ArrayList<>();
        for (int i = 0; i < squares.length; i++) {
            int index = i;
            tasks.add(() -> squares[index] = index * index);
        }
        ExecutorService pool = Executors.newFixedThreadPool(2);
        int sum = 0;
        for (Future<Integer> result : pool.invokeAll(tasks)) sum += result.get();
        pool.shutdown();
        assert sum == 5 && squares[1] == 1 && squares[2] == 4;
    }
}
