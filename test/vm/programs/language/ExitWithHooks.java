public class ExitWithHooks {
    public static void main(String[] args) throws Exception {
        Runtime runtime = Runtime.getRuntime();
        Thread removed = new Thread(() -> System.out.println("removed hook"));
        runtime.addShutdownHook(removed);
        runtime.addShutdownHook(new Thread(() -> {
            try {
                runtime.addShutdownHook(new Thread());
            } catch (IllegalStateException e) {
                System.out.println("hook: " + e.getMessage());
            }
        }));
        System.out.println(runtime.removeShutdownHook(removed));
        Thread exiting = new Thread(() -> System.exit(7));
        try {
            exiting.start();
            exiting.join();
        } finally {
            System.out.println("never printed");
        }
    }
}
