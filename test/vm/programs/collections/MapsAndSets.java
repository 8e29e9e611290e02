import java.util.*;

public class MapsAndSets {
    record Colliding(int id) implements Comparable<Colliding> {
        @Override public int hashCode() { return id % 2; }
        @Override public int compareTo(Colliding other) { return id - other.id; }
    }

    public static void main(String[] args) {
        Map<Colliding, Integer> treeified = new HashMap<>();
        for (int i = 0; i < 200; i++) treeified.merge(new Colliding(i % 70), i, Integer::sum);
        treeified.keySet().removeIf(key -> key.id() % 9 != 0);
        System.out.println(new TreeMap<>(treeified));
        Map<String, Integer> recent = new LinkedHashMap<>(4, 0.75f, true) {
            @Override protected boolean removeEldestEntry(Map.Entry<String, Integer> eldest) { return size() > 3; }
        };
        for (String key : "a b c a d b e a".split(" ")) recent.compute(key, (k, n) -> n == null ? 1 : n + 1);
        System.out.println(recent);
        NavigableSet<Integer> squares = new TreeSet<>();
        for (int i = 0; i < 30; i++) squares.add(i * i % 101);
        System.out.println(squares.floor(60) + " " + squares.subSet(10, true, 50, false).descendingSet());
        Map<String, Integer> identities = new IdentityHashMap<>();
        for (int i = 0; i < 40; i++) identities.put(i % 2 == 0 ? "key" : new String("key"), i);
        System.out.println(identities.size() + " " + identities.get("key"));
        System.out.println(new TreeSet<>(Set.of("x", "y", "z")) + " " + Map.of(1, 2, 3, 4).get(3));
    }
}
