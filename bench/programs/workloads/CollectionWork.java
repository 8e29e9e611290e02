import java.util.*;

/** The collections of the class library, with boxing and iterators. */
public class CollectionWork {
    static final int ROUNDS = 80;

    static int round(int seed) {
        List<Integer> values = new ArrayList<>();
        Map<Integer, Integer> counts = new HashMap<>();
        for (int i = 0; i < 3000; i++) {
            seed = seed * 1103515245 + 12345;
            int value = (seed >>> 16) % 1000;
            values.add(value);
            counts.merge(value, 1, Integer::sum);
        }
        Collections.sort(values);
        TreeMap<Integer, Integer> sorted = new TreeMap<>(counts);
        Deque<Integer> window = new ArrayDeque<>();
        int checksum = 0;
        for (int value : values) {
            window.addLast(value);
            if (window.size() > 16) checksum = checksum * 31 + sorted.get(window.removeFirst());
        }
        return checksum;
    }

    public static void main(String[] args) {
        int checksum = 0;
        for (int round = 0; round < ROUNDS; round++) checksum = checksum * 31 + round(round);
        System.out.println(checksum);
    }
}
