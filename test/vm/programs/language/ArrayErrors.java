public class ArrayErrors {
    static void attempt(Runnable action) {
        try {
            action.run();
            System.out.println("fine");
        } catch (RuntimeException e) {
            System.out.println(e);
        }
    }

    public static void main(String[] args) {
        Object[] strings = new String[2];
        Object[] rows = new int[2][];
        int[] ints = new int[3];
        int negative = -1;
        attempt(() -> strings[0] = 1);
        attempt(() -> strings[2] = 1);
        attempt(() -> strings[0] = null);
        attempt(() -> rows[0] = new long[0]);
        attempt(() -> ints[3]++);
        attempt(() -> ints[negative] = 0);
        attempt(() -> System.out.println(new byte[negative].length));
        attempt(() -> System.out.println(new Object[0][negative].length));
        attempt(() -> System.arraycopy(ints, 1, ints, 0, 3));
        attempt(() -> System.arraycopy(ints, 0, ints, negative, 1));
        attempt(() -> System.arraycopy(strings, 0, strings, 0, negative));
        attempt(() -> System.arraycopy(ints, 0, new long[3], 0, 1));
        attempt(() -> System.arraycopy("text", 0, ints, 0, 1));
        attempt(() -> System.arraycopy(new Object[] {"copied", 2}, 0, strings, 0, 2));
        System.out.println(strings[0] + " " + strings[1]);
    }
}
