import java.util.Arrays;

public class TryWithResources {
    record Resource(String name, boolean failsToClose) implements AutoCloseable {
        Resource {
            System.out.println("open " + name);
        }

        @Override public void close() {
            System.out.println("close " + name);
            if (failsToClose) throw new IllegalStateException(name);
        }
    }

    public static void main(String[] args) {
        for (int mask = 0; mask < 8; mask++) {
            try (Resource first = new Resource("first", (mask & 1) != 0);
                    Resource absent = null;
                    Resource second = new Resource("second", (mask & 2) != 0)) {
                if ((mask & 4) != 0) throw new UnsupportedOperationException("body");
            } catch (RuntimeException e) {
                System.out.println(e + " " + Arrays.toString(e.getSuppressed()));
            }
        }
    }
}
