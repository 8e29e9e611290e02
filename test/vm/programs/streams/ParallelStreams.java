import java.util.*;
import java.util.stream.*;

public class ParallelStreams {
    public static void main(String[] args) {
        System.out.println(LongStream.range(0, 3000).parallel().map(n -> n * n).sum());
        System.out.println(IntStream.range(0, 500).parallel().map(n -> n * 37 % 101).distinct().sorted().skip(95).boxed().toList());
        Map<Integer, Long> counts = IntStream.range(0, 400).boxed().parallel()
                .collect(Collectors.groupingByConcurrent(Integer::bitCount, Collectors.counting()));
        System.out.println(new TreeMap<>(counts));
        "in order".chars().parallel().forEachOrdered(c -> System.out.print((char) c));
        System.out.println();
        int[] sums = new int[300];
        Arrays.parallelSetAll(sums, i -> i);
        Arrays.parallelPrefix(sums, Integer::sum);
        System.out.println(sums[299]);
        try {
            IntStream.range(0, 64).parallel().map(n -> 1 / (n - 40)).sum();
        } catch (ArithmeticException e) {
            System.out.println(e.getClass());
        }
    }
}
