import java.util.*;
import java.util.stream.*;

public class SequencedCollections {
    public static void main(String[] args) {
        List<Integer> list = new ArrayList<>(List.of(1, 2, 3));
        list.reversed().addFirst(4);
        System.out.println(list + " " + list.getLast() + " " + list.removeFirst());
        SequencedSet<String> set = new LinkedHashSet<>(List.of("a", "b", "c"));
        set.addFirst("c");
        System.out.println(set + " " + set.reversed());
        SequencedMap<String, Integer> map = new LinkedHashMap<>();
        map.put("x", 1);
        map.putFirst("w", 0);
        map.putLast("y", 2);
        System.out.println(map.pollLastEntry() + " " + map.reversed() + " " + map.firstEntry());
        System.out.println(Stream.of(1, 2, 3, 4, 5).gather(Gatherers.windowSliding(3)).toList());
    }
}
