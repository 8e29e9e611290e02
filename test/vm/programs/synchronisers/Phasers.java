import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;

public class Phasers {
    public static void main(String[] args) {
        AtomicInteger work = new AtomicInteger();
        Phaser phaser = new Phaser(1) {
            @Override protected boolean onAdvance(int phase, int parties) {
                System.out.println("phase " + phase + ", parties " + parties + ", work " + work);
                return parties == 0;
            }
        };
        for (int rounds : new int[] {1, 2, 3}) {
            phaser.register();
            new Thread(() -> {
                for (int round = 0; round < rounds; round++) {
                    work.addAndGet(rounds);
                    phaser.arriveAndAwaitAdvance();
                }
                phaser.arriveAndDeregister();
            }).start();
        }
        for (int round = 0; round < 4; round++) phaser.arriveAndAwaitAdvance();
        phaser.arriveAndDeregister();
        System.out.println(phaser.isTerminated());
    }
}
