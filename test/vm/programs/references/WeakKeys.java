import java.util.*;

public class WeakKeys {
    record Key(int id) {}

    static final List<Key> KEPT = new ArrayList<>();

    static void fill(Map<Key, Integer> map) {
        for (int id = 0; id < 12; id++) {
            Key key = new Key(id);
            map.put(key, id);
            if (id % 4 == 0) KEPT.add(key);
        }
    }

    public static void main(String[] args) {
        Map<Key, Integer> map = new WeakHashMap<>();
        fill(map);
        System.gc();
        // An entry leaves the table only once the reference handler has queued its key.
        while (map.size() > KEPT.size()) Thread.yield();
        System.out.println(new TreeSet<>(map.values()) + " " + map.get(new Key(4)) + " " + map.get(new Key(5)));
    }
}
