public class ThreadLocals {
    static final ThreadLocal<StringBuilder> OWN = ThreadLocal.withInitial(() -> new StringBuilder("new"));
    static final ThreadLocal<String> INHERITED = new InheritableThreadLocal<>() {
        @Override protected String childValue(String parent) { return parent + "'s child"; }
    };

    static void report() {
        System.out.println(OWN.get().append('+') + " " + INHERITED.get());
    }

    public static void main(String[] args) throws Exception {
        INHERITED.set("main");
        report();
        Thread child = new Thread(ThreadLocals::report);
        INHERITED.set("changed");
        child.start();
        child.join();
        report();
        OWN.remove();
        INHERITED.remove();
        report();
    }
}
