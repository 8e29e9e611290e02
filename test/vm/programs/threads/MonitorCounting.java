import java.util.*;

public class MonitorCounting {
    static int byClass;
    int byInstance;

    static synchronized void addStatic() { byClass++; }

    synchronized void add(int round) {
        int before = byInstance;
        if (round % 100 == 0) Thread.yield();
        byInstance = before + 1;
        if (round % 250 == 0) throw new IllegalStateException();
    }

    public static void main(String[] args) throws Exception {
        MonitorCounting counter = new MonitorCounting();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            threads.add(new Thread(() -> {
                for (int round = 0; round < 2000; round++) {
                    try {
                        counter.add(round);
                    } catch (IllegalStateException e) {
                        continue;
                    }
                    addStatic();
                }
            }));
        }
        threads.forEach(Thread::start);
        for (Thread thread : threads) thread.join();
        System.out.println(counter.byInstance + " " + byClass);
    }
}
