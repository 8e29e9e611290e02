import java.util.*;
import java.util.stream.*;

public class Pipelines {
    public static void main(String[] args) {
        System.out.println(Stream.iterate(new long[] {0, 1}, pair -> new long[] {pair[1], pair[0] + pair[1]})
                .map(pair -> pair[0]).dropWhile(n -> n < 1000).limit(8).toList());
        System.out.println(Stream.of("to be", "or not", "to be")
                .flatMap(line -> Arrays.stream(line.split(" "))).distinct().sorted().toList());
        OptionalInt first = IntStream.range(1, 100).peek(n -> System.out.print(n + " ")).filter(n -> n * n > 30).findFirst();
        System.out.println(first + " " + LongStream.rangeClosed(1, 20).reduce(1, (a, b) -> a * b));
        System.out.println(DoubleStream.generate(() -> 0.1).limit(100).sum());
        Stream<String> once = Stream.of("x").onClose(() -> System.out.println("closed"));
        try (once) {
            System.out.println(once.count());
            once.count();
        } catch (IllegalStateException e) {
            System.out.println(e.getMessage());
        }
    }
}
