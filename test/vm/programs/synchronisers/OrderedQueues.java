import java.util.concurrent.*;

public class OrderedQueues {
    record Alarm(String name, long due) implements Delayed {
        @Override public long getDelay(TimeUnit unit) { return unit.convert(due - System.nanoTime(), TimeUnit.NANOSECONDS); }
        @Override public int compareTo(Delayed other) { return Long.signum(due - ((Alarm) other).due); }
    }

    public static void main(String[] args) throws Exception {
        DelayQueue<Alarm> alarms = new DelayQueue<>();
        long now = System.nanoTime();
        for (long millis : new long[] {12, 3_600_000, 4, 8}) alarms.put(new Alarm("after " + millis, now + millis * 1_000_000));
        for (int i = 0; i < 3; i++) System.out.println(alarms.take().name());
        System.out.println(alarms.poll() + " " + alarms.size());
        BlockingQueue<Integer> priorities = new PriorityBlockingQueue<>(2);
        TransferQueue<String> handOver = new LinkedTransferQueue<>();
        System.out.println(handOver.tryTransfer("nobody waits"));
        new Thread(new FutureTask<>(() -> {
            for (int n = 1; n < 10; n++) priorities.put(n * 7 % 10);
            handOver.transfer("filled");
            priorities.put(99);
            return null;
        })).start();
        System.out.println(handOver.take());
        for (int i = 0; i < 10; i++) System.out.println(priorities.take());
    }
}
