import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RecursiveTask;

public class ForkJoinSum {
    static final class Sum extends RecursiveTask<Integer> {
        private final int[] values;
        private final int from;
        private final int to;

        Sum(int[] values, int from, int to) {
            this.values = values;
            this.from = from;
            this.to = to;
        }

        @Override
        protected Integer compute() {
            if (to - from == 1) return values[from] *= 2;
            int middle = (from + to) / 2;
            Sum left = new Sum(values, from, middle);
            left.fork();
            return new Sum(values, middle, to).compute() + left.join();
        }
    }

    public static void main(String[] args) {
        int[] values = {1, 2, 3};
        ForkJoinPool pool = new ForkJoinPool(2);
        int sum = pool.invoke(new Sum(values, 0, values.length));
        pool.shutdown();
        assert sum == 12 && values[0] == 2 && values[2] == 6;
    }
}
