import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** All four may hold their left fork at once. */
public class LockPhilosophers {
    private static final int SEATS = 4;

    public static void main(String[] args) throws Exception {
        Lock[] forks = new Lock[SEATS];
        for (int seat = 0; seat < SEATS; seat++) forks[seat] = new ReentrantLock();
        int[] meals = new int[SEATS];
        Thread[] philosophers = new Thread[SEATS];
        for (int i = 0; i < SEATS; i++) {
            int seat = i;
            Lock left = forks[seat];
            Lock right = forks[(seat + 1) % SEATS];
            philosophers[seat] = new Thread(() -> {
                left.lock();
                right.lock();
                meals[seat]++;
                right.unlock();
                left.unlock();
            });
        }
        for (Thread philosopher : philosophers) philosopher.start();
        for (Thread philosopher : philosophers) philosopher.join();
    }
}
