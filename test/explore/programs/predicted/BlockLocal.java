import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.locks.*;

class BlockLocal extends Threads {
    static final Object a = new Object(), b = new Object();
    static final Lock lock = new ReentrantLock();
    static final Queue<Integer> work = new ArrayDeque<>(List.of(1, 2)), results = new ArrayDeque<>();
    static int x, y;

    static int get() { synchronized (a) { return x; } }

    static void set(int value) { synchronized (a) { x = value; } }

    static void increment() { int copy; synchronized (a) { copy = x; } copy++; synchronized (a) { x = copy; } }

    static void throughCalls() { set(get()); }

    static void explicit() { lock.lock(); int copy = x; lock.unlock(); lock.lock(); x = copy; lock.unlock(); }

    static void acrossWait() throws Exception { synchronized (a) { int copy = x; a.wait(1); x = copy + 1; } }

    static void inner() { synchronized (b) { int copy = get(); y = copy * 2; } }

    static void chosen(boolean reads) { int copy = reads ? get() : 0; Math.abs(copy); }

    static void revalidated() { int copy = get(); synchronized (a) { if (x == copy) x = copy + 1; } }

    static void sensor() { for (int i = 0; i < 2; i++) synchronized (a) { int copy = x; x = Math.abs(copy + 1); } }

    static void serve() { int item; synchronized (a) { item = work.remove(); } item *= 2; synchronized (a) { results.add(item); } }

    static class Increment { // stale-value BlockLocal.x in BlockLocal.increment
        public static void main(String[] args) throws Exception {
            Task task = () -> increment();
            together(task, task);
        }
    }

    static class ThroughCalls { // stale-value BlockLocal.x in BlockLocal.throughCalls
        public static void main(String[] args) throws Exception {
            Task task = () -> throughCalls();
            together(task, task);
        }
    }

    static class ExplicitLock { // stale-value BlockLocal.x in BlockLocal.explicit
        public static void main(String[] args) throws Exception {
            Task task = () -> explicit();
            together(task, task);
        }
    }

    static class AcrossWait { // stale-value BlockLocal.x in BlockLocal.acrossWait
        public static void main(String[] args) throws Exception {
            together(
                    () -> acrossWait(),
                    () -> set(1));
        }
    }

    static class NestedLock { // block-local-atomicity BlockLocal.x in BlockLocal.inner
        public static void main(String[] args) throws Exception {
            together(
                    () -> inner(),
                    () -> set(1));
        }
    }

    static class ThroughPhi { // block-local-atomicity BlockLocal.x in BlockLocal.chosen
        public static void main(String[] args) throws Exception {
            together(
                    () -> chosen(true),
                    () -> set(1));
        }
    }

    static class Revalidated { // block-local-atomicity BlockLocal.x in BlockLocal.revalidated
        public static void main(String[] args) throws Exception {
            Task task = () -> revalidated();
            together(task, task);
        }
    }

    static class OtherBranch { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> chosen(false),
                    () -> set(1));
        }
    }

    static class Sensor { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> sensor();
            together(task, task);
        }
    }

    static class Reentrant { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> { synchronized (a) { increment(); } };
            together(task, task);
        }
    }

    static class HandOver { // nothing
        public static void main(String[] args) throws Exception {
            Task task = () -> serve();
            together(task, task);
        }
    }

    static class NoOtherWriter { // nothing
        public static void main(String[] args) throws Exception {
            together(
                    () -> increment(),
                    () -> get());
        }
    }
}
