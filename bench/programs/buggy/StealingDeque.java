import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;

/** The owner reads the top before it lowers the bottom, so it can miss that thieves have reached its task. */
public class StealingDeque {
    private static final int TASKS = 3;
    private static final int NONE = -1;

    private final int[] tasks = new int[TASKS];
    private final AtomicInteger top = new AtomicInteger();
    private volatile int bottom;

    void push(int task) {
        int end = bottom;
        tasks[end] = task;
        bottom = end + 1;
    }

    int pop() {
        int first = top.get();
        int last = bottom - 1;
        bottom = last;
        if (first < last) return tasks[last];
        boolean isWon = first == last && top.compareAndSet(first, first + 1);
        bottom = last + 1;
        return isWon ? tasks[last] : NONE;
    }

    int steal() {
        int first = top.get();
        if (first >= bottom) return NONE;
        int task = tasks[first];
        return top.compareAndSet(first, first + 1) ? task : NONE;
    }

    public static void main(String[] args) throws Exception {
        StealingDeque deque = new StealingDeque();
        AtomicIntegerArray runs = new AtomicIntegerArray(TASKS);
        Thread owner = new Thread(() -> {
            for (int task = 0; task < TASKS; task++) deque.push(task);
            for (int task = deque.pop(); task != NONE; task = deque.pop()) runs.incrementAndGet(task);
        });
        Runnable theft = () -> {
            int task = deque.steal();
            if (task != NONE) runs.incrementAndGet(task);
        };
        Thread[] threads = {owner, new Thread(theft), new Thread(theft)};
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
        for (int task = 0; task < TASKS; task++) assert runs.get(task) == 1 : "a task did not run exactly once";
    }
}
