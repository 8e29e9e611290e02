import java.util.*;
import java.util.concurrent.CountDownLatch;

public class TimerTasks {
    public static void main(String[] args) throws Exception {
        Timer timer = new Timer("ticker");
        CountDownLatch ticks = new CountDownLatch(3);
        TimerTask distant = new TimerTask() {
            @Override public void run() { System.out.println("never"); }
        };
        timer.schedule(distant, 3_600_000);
        timer.scheduleAtFixedRate(new TimerTask() {
            @Override public void run() {
                System.out.println(Thread.currentThread().getName() + " " + ticks.getCount());
                if (ticks.getCount() == 1) cancel();
                ticks.countDown();
            }
        }, 5, 5);
        ticks.await();
        System.out.println(distant.cancel() + " " + distant.cancel());
        timer.cancel();
        try {
            timer.schedule(distant, 1);
        } catch (IllegalStateException e) {
            System.out.println(e.getMessage());
        }
    }
}
