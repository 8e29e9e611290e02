import java.util.List;
import java.util.function.IntSupplier;

/** Line numbers matter to the printed SSA, so add methods at the end. */
class Sample {
    static long total;
    private int count;

    static int sum(int[] items) {
        int sum = 0;
        for (int i = 0; i < items.length; i++) sum += items[i];
        return sum;
    }

    void locked(Object lock) {
        synchronized (lock) {
            count++;
        }
    }

    static int recover(String text) {
        int stage = 0;
        try {
            text = text.trim();
            stage = 1;
            stage = Integer.parseInt(text);
        } catch (NumberFormatException | NullPointerException e) {
            return -stage;
        }
        return stage;
    }

    static int choose(int key) {
        switch (key) {
            case 1: case 2: key = 10; break;
            case 3: return 30;
        }
        switch (key) {
            case -1000: case 1000: return 0;
            default: return key;
        }
    }

    synchronized Object objects(Object item, List<String> list) {
        total = item instanceof String ? ((String) item).length() : total + list.size();
        IntSupplier supplier = () -> count;
        return new Object[] { supplier, new Object(), new int[2][3][], new long[1][], new boolean[4], Sample.class, "a\nb" };
    }

    static double harmless(double x) {
        try {
            return x / 0.0 % 2.5f;
        } catch (RuntimeException e) {
            return 0;
        }
    }

    static void nested(Runnable task) {
        try {
            try {
                task.run();
            } catch (IllegalStateException e) {
                return;
            } finally {
                total = 1;
            }
        } catch (Throwable e) {
            throw e;
        }
    }
}
