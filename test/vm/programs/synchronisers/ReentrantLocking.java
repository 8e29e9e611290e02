import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.ReentrantLock;

public class ReentrantLocking {
    public static void main(String[] args) throws Exception {
        ReentrantLock lock = new ReentrantLock(true);
        lock.lock();
        lock.lock();
        FutureTask<Boolean> attempt = new FutureTask<>(() -> lock.tryLock() || lock.tryLock(5, TimeUnit.MILLISECONDS));
        new Thread(attempt).start();
        System.out.println(lock.getHoldCount() + " " + attempt.get());
        List<Thread> queue = new ArrayList<>();
        List<String> order = Collections.synchronizedList(new ArrayList<>());
        for (String name : List.of("a", "b", "c", "d")) {
            Thread thread = new Thread(() -> {
                try {
                    lock.lockInterruptibly();
                    order.add(name);
                    lock.unlock();
                } catch (InterruptedException e) {
                    order.add(name + " gave up");
                }
            });
            thread.start();
            while (!lock.hasQueuedThread(thread)) Thread.yield();
            queue.add(thread);
        }
        queue.get(2).interrupt();
        queue.get(2).join();
        lock.unlock();
        lock.unlock();
        for (Thread thread : queue) thread.join();
        System.out.println(order + " " + lock.isLocked());
    }
}
