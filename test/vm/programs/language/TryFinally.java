public class TryFinally {
    static int overridden() {
        try {
            throw new IllegalStateException();
        } finally {
            return 2;
        }
    }

    static int progress(int[] items, int divisor) {
        int stage = 0;
        try {
            stage = 1;
            stage += items[0];
            stage += 100 / divisor;
            return stage;
        } catch (NullPointerException | ArithmeticException e) {
            return -stage;
        } finally {
            stage += 1000;
            System.out.println("leaving with " + stage);
        }
    }

    public static void main(String[] args) {
        System.out.println(overridden() + " " + progress(null, 1) + " " + progress(new int[] {5}, 0));
        System.out.println(progress(new int[] {5}, 4));
        outer:
        for (int i = 0; i < 4; i++) {
            try {
                for (int j = 0; ; j++) {
                    try {
                        if (i == 0) continue outer;
                        if (i == 2) break outer;
                        progress(new int[0], j);
                    } finally {
                        System.out.println("inner " + i);
                    }
                }
            } catch (IndexOutOfBoundsException e) {
                System.out.println("caught " + i);
            }
        }
    }
}
