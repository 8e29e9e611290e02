public class UncaughtHandlers {
    static void failOn(ThreadGroup group, String name, Thread.UncaughtExceptionHandler handler) throws InterruptedException {
        Thread thread = new Thread(group, () -> { throw new IllegalStateException("from " + name); }, name);
        thread.setUncaughtExceptionHandler(handler);
        thread.start();
        thread.join();
    }

    public static void main(String[] args) throws Exception {
        ThreadGroup group = new ThreadGroup("workers") {
            @Override public void uncaughtException(Thread thread, Throwable e) {
                System.out.println(getName() + " in " + getParent().getName() + ": " + e.getMessage());
            }
        };
        failOn(null, "unhandled", null);
        Thread.setDefaultUncaughtExceptionHandler((thread, e) -> System.out.println("default: " + thread.getName() + " " + e));
        failOn(group, "own", (thread, e) -> System.out.println("own handler: " + thread.isAlive()));
        failOn(group, "grouped", null);
        failOn(null, "plain", null);
        failOn(null, "twice", (thread, e) -> { throw new AssertionError("ignored"); });
        throw new UnsupportedOperationException("main too");
    }
}
