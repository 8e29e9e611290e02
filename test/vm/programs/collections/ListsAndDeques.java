import java.util.*;

public class ListsAndDeques {
    public static void main(String[] args) {
        for (List<Integer> list : List.<List<Integer>>of(new ArrayList<>(), new LinkedList<>(), new Vector<>())) {
            for (int i = 0; i < 24; i++) list.add(i / 2, i * 7 % 24);
            list.removeIf(n -> n % 5 == 0);
            list.subList(2, 6).clear();
            Collections.rotate(list, 3);
            System.out.println(list + " " + list.indexOf(7));
            try {
                for (Integer n : list) list.remove(n);
            } catch (ConcurrentModificationException e) {
                System.out.println(e + " " + list.size());
            }
        }
        Deque<String> deque = new ArrayDeque<>(2);
        Queue<String> heap = new PriorityQueue<>(Comparator.reverseOrder());
        for (String word : "one two three four five six".split(" ")) {
            if (word.length() == 3) deque.push(word);
            else deque.add(word);
            heap.add(word);
        }
        while (!heap.isEmpty()) System.out.println(deque.pollLast() + " " + heap.poll());
    }
}
