import java.util.List;
import java.util.concurrent.atomic.*;
import java.util.stream.Stream;

public class Adders {
    public static void main(String[] args) throws Exception {
        LongAdder sum = new LongAdder();
        DoubleAdder quarters = new DoubleAdder();
        LongAccumulator largest = new LongAccumulator(Math::max, Long.MIN_VALUE);
        DoubleAccumulator smallest = new DoubleAccumulator(Math::min, 0);
        Runnable work = () -> {
            for (int i = 0; i < 1000; i++) {
                sum.add(i);
                quarters.add(0.25);
                largest.accumulate(i * 31L % 977);
                smallest.accumulate(-i / 8.0);
            }
        };
        List<Thread> threads = Stream.generate(() -> new Thread(work)).limit(4).toList();
        threads.forEach(Thread::start);
        for (Thread thread : threads) thread.join();
        System.out.println(sum.sumThenReset() + " " + sum + " " + quarters + " " + largest + " " + smallest);
    }
}
