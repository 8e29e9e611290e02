/** The reader compares the versions, but forgets that an odd one means that a write is under way. */
public class HalfSequenceLock {
    private volatile int version;
    private volatile int x;
    private volatile int y;

    synchronized void moveTo(int position) {
        version++;
        x = position;
        y = position;
        version++;
    }

    void check() {
        int before;
        int difference;
        do {
            before = version;
            difference = x - y;
        } while (before != version);
        assert difference == 0 : "a torn position was accepted";
    }

    public static void main(String[] args) throws Exception {
        HalfSequenceLock point = new HalfSequenceLock();
        Thread[] threads = {
            new Thread(() -> point.moveTo(1)), new Thread(() -> point.moveTo(2)), new Thread(point::check)
        };
        for (Thread thread : threads) thread.start();
        for (Thread thread : threads) thread.join();
    }
}
