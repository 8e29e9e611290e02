public class Halt {
    public static void main(String[] args) {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        Thread sleeper = new Thread(() -> {
            while (true) java.util.concurrent.locks.LockSupport.park();
        });
        sleeper.start();
        try {
            System.out.println("halting");
            // The status of a process is the low eight bits.
            Runtime.getRuntime().halt(256 + 42);
        } finally {
            System.out.println("never printed");
        }
    }
}
