import java.util.concurrent.*;
import java.util.stream.IntStream;

public class ForkAndJoin {
    static class Sum extends RecursiveTask<Long> {
        final int[] values;
        final int from, to;

        Sum(int[] values, int from, int to) {
            this.values = values;
            this.from = from;
            this.to = to;
        }

        @Override protected Long compute() {
            if (to - from > 50) {
                int middle = (from + to) / 2;
                ForkJoinTask<Long> left = new Sum(values, from, middle).fork();
                return new Sum(values, middle, to).compute() + left.join();
            }
            long sum = 0;
            for (int i = from; i < to; i++) sum += values[i];
            return sum;
        }
    }

    public static void main(String[] args) throws Exception {
        int[] values = IntStream.range(0, 2000).map(n -> n * n).toArray();
        ForkJoinPool pool = new ForkJoinPool(3);
        System.out.println(pool.invoke(new Sum(values, 0, 2000)) + " " + ForkJoinPool.commonPool().invoke(new Sum(values, 0, 999)));
        try {
            pool.invoke(new Sum(values, 1800, 2001));
        } catch (ArrayIndexOutOfBoundsException e) {
            System.out.println(e.getClass());
        }
        pool.shutdown();
        System.out.println(pool.awaitTermination(1, TimeUnit.MINUTES));
    }
}
