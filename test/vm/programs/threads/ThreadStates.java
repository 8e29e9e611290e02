public class ThreadStates {
    static final Object LOCK = new Object();
    static int stage;

    static void awaitState(Thread thread, Thread.State state) {
        while (thread.getState() != state) Thread.yield();
        System.out.println(state + " " + thread.isAlive());
    }

    public static void main(String[] args) throws Exception {
        Thread thread = new Thread(() -> {
            synchronized (LOCK) {
                try {
                    while (stage < 1) LOCK.wait();
                    while (stage < 2) LOCK.wait(3_600_000);
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            }
        });
        awaitState(thread, Thread.State.NEW);
        awaitState(Thread.currentThread(), Thread.State.RUNNABLE);
        synchronized (LOCK) {
            thread.start();
            awaitState(thread, Thread.State.BLOCKED);
        }
        for (Thread.State state : new Thread.State[] {Thread.State.WAITING, Thread.State.TIMED_WAITING}) {
            awaitState(thread, state);
            synchronized (LOCK) {
                stage++;
                LOCK.notify();
                awaitState(thread, Thread.State.BLOCKED);
            }
        }
        thread.join();
        awaitState(thread, Thread.State.TERMINATED);
    }
}
