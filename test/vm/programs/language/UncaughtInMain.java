public class UncaughtInMain {
    public static void main(String[] args) {
        Thread main = Thread.currentThread();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("the hook runs last")));
        new Thread(() -> {
            try {
                main.join();
                System.out.println("main is " + main.getState());
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        }).start();
        try {
            throw new IllegalStateException("nobody catches this");
        } finally {
            System.out.println("unwinding");
        }
    }
}
