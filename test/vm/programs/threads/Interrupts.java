public class Interrupts {
    interface Blocking { void run() throws InterruptedException; }

    static void expectInterrupt(Blocking action) {
        try {
            action.run();
        } catch (InterruptedException e) {
            System.out.println(e + " " + Thread.currentThread().isInterrupted());
        }
    }

    public static void main(String[] args) throws Exception {
        Thread main = Thread.currentThread();
        Object lock = new Object();
        Blocking waiting = () -> {
            synchronized (lock) {
                while (true) lock.wait();
            }
        };
        for (Blocking action : new Blocking[] {() -> Thread.sleep(3_600_000), waiting, main::join}) {
            Thread thread = new Thread(() -> expectInterrupt(action));
            thread.start();
            while (!thread.getState().name().endsWith("WAITING")) Thread.yield();
            thread.interrupt();
            thread.join();
            main.interrupt();
            expectInterrupt(action);
        }
        main.interrupt();
        System.out.println(main.isInterrupted() + " " + Thread.interrupted() + " " + Thread.interrupted());
    }
}
