import java.util.concurrent.locks.*;

class Views extends Threads {
    static final Lock lock = new ReentrantLock();
    static int x, y, z;

    static synchronized void hold(Runnable block) {
        block.run();
    }

    static void locked(Runnable block) {
        lock.lock();
        block.run();
        lock.unlock();
    }

    static class PairReadApart { // high-level-race Views.x, Views.y
        public static void main(String[] args) throws Exception {
            together(
                    () -> hold(() -> x = y = 1),
                    () -> { hold(() -> Math.abs(x)); hold(() -> Math.abs(y)); });
        }
    }

    static class PairWrittenApart { // high-level-race Views.x, Views.y
        public static void main(String[] args) throws Exception {
            together(
                    () -> { locked(() -> x = 1); locked(() -> y = 1); },
                    () -> locked(() -> Math.max(x, y)));
        }
    }

    static class Part { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> hold(() -> x = y = 1),
                    () -> hold(() -> x++),
                    () -> hold(() -> y++));
        }
    }

    static class Chain { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> hold(() -> x = y = z = 1),
                    () -> { hold(() -> x++); hold(() -> x = y); });
        }
    }

    static class Circle { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> { hold(() -> x = y); hold(() -> x++); hold(() -> y++); },
                    () -> { hold(() -> y = z); hold(() -> y++); hold(() -> z++); },
                    () -> { hold(() -> z = x); hold(() -> z++); hold(() -> x++); });
        }
    }

    static class BrokenCircle { // high-level-race Views.y, Views.z
        public static void main(String[] args) throws Exception {
            together(
                    () -> { hold(() -> x = y); hold(() -> y = z); },
                    () -> { hold(() -> y = z); hold(() -> y++); hold(() -> z++); });
        }
    }

    static class Constants { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> hold(() -> Math.max(x, y)),
                    () -> { hold(() -> Math.abs(x)); hold(() -> Math.abs(y)); });
        }
    }

    static class Joined { // nothing
        public static void main(String[] args) throws Exception {
            start(() -> hold(() -> x = y = 1)).join();
            hold(() -> x++);
            hold(() -> y++);
        }
    }
}
