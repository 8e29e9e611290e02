/** One of each event, in an order that no schedule changes. */
public class Handshake extends Thread {
    static volatile int turn;
    final int[] cells = new int[2];

    static int twice(int n) {
        return 2 * n;
    }

    @Override
    public synchronized void run() {
        cells[1] = twice(turn);
        notify();
    }

    public static void main(String[] args) throws Exception {
        Handshake other = new Handshake();
        synchronized (other) {
            turn = 21;
            other.start();
            other.wait();
        }
    }
}
