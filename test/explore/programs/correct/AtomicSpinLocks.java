import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

public class AtomicSpinLocks {
    static final AtomicBoolean isHeld = new AtomicBoolean();
    static final AtomicInteger nextTicket = new AtomicInteger();
    static final AtomicInteger serving = new AtomicInteger();
    static int underFlag;
    static int underTicket;

    static void work() {
        while (!isHeld.compareAndSet(false, true)) {}
        underFlag++;
        isHeld.set(false);

        int ticket = nextTicket.getAndIncrement();
        // The count makes each round of this loop leave a different local state.
        for (int spins = 0; serving.get() != ticket; spins++) {
            if (spins > 2) Thread.yield();
        }
        underTicket++;
        serving.lazySet(ticket + 1);
    }

    public static void main(String[] args) throws Exception {
        Thread other = new Thread(AtomicSpinLocks::work);
        other.start();
        work();
        other.join();
        assert underFlag == 2 && underTicket == 2;
    }
}
