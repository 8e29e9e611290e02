import java.util.concurrent.BlockingQueue;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.TimeUnit;

public class OrderedQueues {
    static final class Alarm implements Delayed {
        final long due = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(5);
        int label;

        @Override
        public long getDelay(TimeUnit unit) {
            return unit.convert(due - System.nanoTime(), TimeUnit.NANOSECONDS);
        }

        @Override
        public int compareTo(Delayed other) {
            return Long.signum(due - ((Alarm) other).due);
        }
    }

    public static void main(String[] args) throws Exception {
        BlockingQueue<Integer> priorities = new PriorityBlockingQueue<>();
        BlockingQueue<Alarm> alarms = new DelayQueue<>();
        Thread producer = new Thread(() -> {
            priorities.add(2);
            priorities.add(1);
            Alarm alarm = new Alarm();
            alarm.label = 9;
            alarms.add(alarm);
        });
        producer.start();
        int sum = priorities.take() + priorities.take();
        Alarm alarm = alarms.take();
        assert sum == 3 && alarm.label == 9;
        assert alarm.getDelay(TimeUnit.NANOSECONDS) <= 0;
        producer.join();
    }
}
