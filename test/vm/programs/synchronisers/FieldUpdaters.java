import java.util.concurrent.atomic.*;

public class FieldUpdaters {
    static final AtomicIntegerFieldUpdater<FieldUpdaters> COUNT = AtomicIntegerFieldUpdater.newUpdater(FieldUpdaters.class, "count");
    static final AtomicLongFieldUpdater<FieldUpdaters> TOTAL = AtomicLongFieldUpdater.newUpdater(FieldUpdaters.class, "total");
    static final AtomicReferenceFieldUpdater<FieldUpdaters, String> STATE =
            AtomicReferenceFieldUpdater.newUpdater(FieldUpdaters.class, String.class, "state");

    private volatile int count;
    private volatile long total;
    private volatile String state = "new";
    private int plain;

    void work() {
        if (STATE.compareAndSet(this, "new", "running")) System.out.println("started once");
        for (int i = 0; i < 1000; i++) TOTAL.addAndGet(this, COUNT.getAndIncrement(this));
    }

    public static void main(String[] args) throws Exception {
        FieldUpdaters shared = new FieldUpdaters();
        Thread other = new Thread(shared::work);
        other.start();
        shared.work();
        other.join();
        System.out.println(shared.count + " " + shared.total + " " + shared.state);
        try {
            AtomicIntegerFieldUpdater.newUpdater(FieldUpdaters.class, "plain");
        } catch (IllegalArgumentException e) {
            System.out.println(e.getMessage());
        }
    }
}
