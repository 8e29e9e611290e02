import java.util.concurrent.locks.LockSupport;

public class Daemons {
    static volatile boolean started;

    public static void main(String[] args) {
        Thread main = Thread.currentThread();
        Thread daemon = new Thread(() -> {
            System.out.println("inherited: " + new Thread().isDaemon());
            Thread worker = new Thread(() -> {
                while (main.isAlive()) Thread.yield();
                System.out.println("the worker outlives main");
            }, "worker");
            worker.setDaemon(false);
            worker.start();
            started = true;
            LockSupport.unpark(main);
            while (true) LockSupport.park();
        });
        daemon.setDaemon(true);
        daemon.start();
        while (!started) LockSupport.park();
        System.out.println("main ends");
    }
}
