import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** A woken borrower does not test again, though another may have taken the connection meanwhile. */
public class IfForWhile {
    private final Deque<Object> idle = new ArrayDeque<>(List.of(new Object()));

    synchronized Object borrow() throws InterruptedException {
        if (idle.isEmpty()) wait();
        return idle.remove();
    }

    synchronized void giveBack(Object connection) {
        idle.add(connection);
        notifyAll();
    }

    public static void main(String[] args) throws Exception {
        IfForWhile pool = new IfForWhile();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            threads.add(new Thread(() -> {
                try {
                    pool.giveBack(pool.borrow());
                } catch (InterruptedException e) {
                    throw new IllegalStateException(e);
                }
            }));
        }
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }
}
