public class NullMessages {
    static class Node {
        Node next;
        long weight;
        int[][] grid = new int[2][];
        Node find(String key, int depth) { return null; }
    }

    static Node root;

    static void fail(int which, Node node, Node missing, Object[] items, Integer boxed, int index) {
        switch (which) {
            case 0 -> missing.weight = 1;
            case 1 -> System.out.println(node.next.next);
            case 2 -> root.find("key", 1);
            case 3 -> node.find("key", 2).weight++;
            case 4 -> node.grid[1][0] = 1;
            case 5 -> System.out.println(node.grid[index][0]);
            case 6 -> System.out.println(items.length);
            case 7 -> System.out.println(boxed + 1);
            case 8 -> { synchronized (missing) { index++; } }
            case 9 -> { RuntimeException none = null; throw none; }
            case 10 -> items[0] = node;
            case 11 -> (index == 0 ? missing : node).toString();
            default -> throw new NullPointerException();
        }
    }

    public static void main(String[] args) {
        for (int which = 0; which <= 12; which++) {
            try {
                fail(which, new Node(), null, null, null, 0);
            } catch (NullPointerException e) {
                System.out.println(e.getMessage());
            }
        }
    }
}
