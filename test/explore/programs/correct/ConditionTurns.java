import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

public class ConditionTurns {
    static final Lock lock = new ReentrantLock(true);
    static final Condition changed = lock.newCondition();
    static int turn;

    static void play(int side) {
        for (int round = 0; round < 2; round++) {
            lock.lock();
            try {
                while (turn % 2 != side) changed.awaitUninterruptibly();
                assert turn == 2 * round + side;
                turn++;
                changed.signal();
            } finally {
                lock.unlock();
            }
        }
    }

    public static void main(String[] args) throws Exception {
        Thread other = new Thread(() -> play(0));
        other.start();
        play(1);
        other.join();
        assert turn == 4;
    }
}
