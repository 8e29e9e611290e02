import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.*;

public class Conditions {
    static final Lock LOCK = new ReentrantLock();
    static final Condition[] TURNS = {LOCK.newCondition(), LOCK.newCondition(), LOCK.newCondition()};
    static int turn;

    static void play(int player) {
        for (int round = 0; round < 4; round++) {
            LOCK.lock();
            try {
                while (turn % 3 != player) TURNS[player].awaitUninterruptibly();
                System.out.println("player " + player + " turn " + turn++);
                TURNS[turn % 3].signal();
            } finally {
                LOCK.unlock();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        LOCK.lock();
        System.out.println(TURNS[0].await(3, TimeUnit.MILLISECONDS));
        LOCK.unlock();
        try {
            TURNS[0].signalAll();
        } catch (IllegalMonitorStateException e) {
            System.out.println(e);
        }
        for (int player : new int[] {2, 1, 0}) new Thread(() -> play(player)).start();
    }
}
