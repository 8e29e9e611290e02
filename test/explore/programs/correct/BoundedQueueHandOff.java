import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;

/** Each queue has room for one item at most, so that both sides block. */
public class BoundedQueueHandOff {
    static final class Parcel {
        int weight;
    }

    static void handOff(BlockingQueue<Parcel> queue) throws InterruptedException {
        Thread sender = new Thread(() -> {
            try {
                for (int weight = 1; weight <= 2; weight++) {
                    Parcel parcel = new Parcel();
                    parcel.weight = weight;
                    queue.put(parcel);
                }
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        });
        sender.start();
        for (int weight = 1; weight <= 2; weight++) {
            Parcel parcel = queue.take();
            assert parcel.weight == weight;
            parcel.weight = 0;
        }
        sender.join();
        assert queue.isEmpty();
    }

    public static void main(String[] args) throws Exception {
        handOff(new ArrayBlockingQueue<>(1));
        handOff(new LinkedBlockingQueue<>(1));
        handOff(new LinkedBlockingDeque<>(1));
    }
}
