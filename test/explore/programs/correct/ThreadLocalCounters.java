public class ThreadLocalCounters {
    static final ThreadLocal<int[]> counter = ThreadLocal.withInitial(() -> new int[1]);
    static final ThreadLocal<String> user = new InheritableThreadLocal<>();

    static void count(String name) {
        assert user.get().equals("root");
        user.set(name);
        counter.get()[0]++;
        counter.get()[0]++;
        assert counter.get()[0] == 2 && user.get().equals(name);
        counter.remove();
    }

    public static void main(String[] args) throws Exception {
        user.set("root");
        Thread first = new Thread(() -> count("first"));
        Thread second = new Thread(() -> count("second"));
        first.start();
        second.start();
        count("main");
        first.join();
        second.join();
    }
}
