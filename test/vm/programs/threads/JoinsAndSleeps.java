public class JoinsAndSleeps {
    static volatile boolean released;

    static Thread after(Thread previous, int number) {
        return new Thread(() -> {
            try {
                if (previous != null) previous.join();
                while (!released) Thread.onSpinWait();
                Thread.sleep(2, 500);
                System.out.println("runner " + number);
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        });
    }

    public static void main(String[] args) throws Exception {
        Thread last = null;
        for (int number = 0; number < 4; number++) {
            last = after(last, number);
            last.start();
        }
        released = true;
        last.join(3_600_000);
        System.out.println(last.isAlive());
        long start = System.nanoTime();
        Thread.currentThread().join(5);
        Thread.sleep(10);
        System.out.println(System.nanoTime() - start >= 14_000_000);
    }
}
