/** All five may hold their left fork at once. */
public class MonitorPhilosophers {
    private static final int SEATS = 5;

    static final class Fork {
        int uses;
    }

    public static void main(String[] args) throws Exception {
        Fork[] forks = new Fork[SEATS];
        for (int seat = 0; seat < SEATS; seat++) forks[seat] = new Fork();
        Thread[] philosophers = new Thread[SEATS];
        for (int seat = 0; seat < SEATS; seat++) {
            Fork left = forks[seat];
            Fork right = forks[(seat + 1) % SEATS];
            philosophers[seat] = new Thread(() -> {
                synchronized (left) {
                    synchronized (right) {
                        left.uses++;
                        right.uses++;
                    }
                }
            });
        }
        for (Thread philosopher : philosophers) philosopher.start();
        for (Thread philosopher : philosophers) philosopher.join();
    }
}
