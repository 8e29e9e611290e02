/** The flag is tested outside the monitor, so the notification can come between the test and the wait. */
public class LostNotify {
    private volatile boolean isOpen;

    void pass() {
        try {
            while (!isOpen) {
                synchronized (this) {
                    wait();
                }
            }
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    synchronized void open() {
        isOpen = true;
        notifyAll();
    }

    public static void main(String[] args) throws Exception {
        LostNotify gate = new LostNotify();
        Thread visitor = new Thread(gate::pass);
        Thread keeper = new Thread(gate::open);
        visitor.start();
        keeper.start();
        visitor.join();
        keeper.join();
    }
}
