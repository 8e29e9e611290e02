/** The threads pass a value to and fro, and wait for it in a different way each time. */
public class VolatileSpins {
    static volatile int stage;
    static int value;

    public static void main(String[] args) throws Exception {
        Thread other = new Thread(() -> {
            while (stage != 1) {}
            value *= 2;
            stage = 2;
            while (stage != 3) Thread.onSpinWait();
            value *= 2;
            stage = 4;
        });
        other.start();
        value = 1;
        stage = 1;
        while (stage != 2) Thread.yield();
        value++;
        stage = 3;
        while (stage != 4) Thread.sleep(1);
        assert value == 6;
        other.join();
    }
}
