public class ThreadMisuse {
    interface Action { void run() throws Exception; }

    static void attempt(Action action) {
        try {
            action.run();
            System.out.println("fine");
        } catch (Exception e) {
            System.out.println(e);
        }
    }

    public static void main(String[] args) throws Exception {
        Object lock = new Object();
        attempt(lock::wait);
        attempt(lock::notify);
        attempt(lock::notifyAll);
        attempt(() -> Thread.sleep(-1));
        synchronized (lock) {
            attempt(() -> lock.wait(-1));
            attempt(() -> lock.wait(1));
        }
        Thread thread = new Thread(() -> {});
        attempt(thread::join);
        attempt(() -> thread.setPriority(11));
        thread.start();
        thread.join();
        attempt(thread::start);
        attempt(() -> Thread.currentThread().setDaemon(true));
    }
}
