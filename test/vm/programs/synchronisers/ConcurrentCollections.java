import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

public class ConcurrentCollections {
    public static void main(String[] args) throws Exception {
        ConcurrentHashMap<Integer, Integer> cubes = new ConcurrentHashMap<>(2);
        ConcurrentNavigableMap<Integer, Integer> counts = new ConcurrentSkipListMap<>();
        CopyOnWriteArrayList<Integer> distinct = new CopyOnWriteArrayList<>();
        Queue<Integer> queue = new ConcurrentLinkedQueue<>();
        Deque<Integer> deque = new ConcurrentLinkedDeque<>();
        AtomicInteger computed = new AtomicInteger();
        Runnable work = () -> {
            for (int i = 0; i < 150; i++) {
                cubes.computeIfAbsent(i, n -> {
                    computed.incrementAndGet();
                    return n * n * n;
                });
                counts.merge(i % 11, 1, Integer::sum);
                distinct.addIfAbsent(i % 6);
                queue.add(i);
                deque.push(queue.remove());
            }
        };
        List<Thread> threads = Stream.generate(() -> new Thread(work)).limit(3).toList();
        threads.forEach(Thread::start);
        for (Thread thread : threads) thread.join();
        System.out.println(computed + " " + cubes.reduceValues(20, Integer::sum) + " " + counts.tailMap(5).descendingMap());
        System.out.println(distinct + " " + queue + " " + deque.stream().mapToInt(n -> n).sum());
    }
}
