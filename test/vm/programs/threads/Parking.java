import java.util.concurrent.locks.LockSupport;

public class Parking {
    static volatile boolean open;

    public static void main(String[] args) throws Exception {
        LockSupport.unpark(Thread.currentThread());
        LockSupport.park();
        System.out.println("the permit was waiting");
        LockSupport.parkNanos(1_000_000);
        LockSupport.parkUntil(System.currentTimeMillis() + 2);
        Thread.currentThread().interrupt();
        LockSupport.park();
        System.out.println("still interrupted: " + Thread.interrupted());
        Thread parked = new Thread(() -> {
            while (!open) LockSupport.park("the gate");
            System.out.println("through");
        });
        parked.start();
        Object blocker;
        while ((blocker = LockSupport.getBlocker(parked)) == null) Thread.yield();
        System.out.println("blocked on " + blocker);
        open = true;
        LockSupport.unpark(parked);
        parked.join();
        System.out.println(LockSupport.getBlocker(parked));
    }
}
