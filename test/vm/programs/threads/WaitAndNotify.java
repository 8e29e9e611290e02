public class WaitAndNotify {
    private Integer slot;

    synchronized void put(int value) throws InterruptedException {
        while (slot != null) wait();
        slot = value;
        notifyAll();
    }

    synchronized int take() throws InterruptedException {
        // A wait gives up both holds of the monitor, and takes both back.
        synchronized (this) {
            while (slot == null) wait();
        }
        int value = slot;
        slot = null;
        notifyAll();
        return value;
    }

    public static void main(String[] args) throws Exception {
        WaitAndNotify box = new WaitAndNotify();
        for (int base : new int[] {0, 1000}) {
            new Thread(() -> {
                try {
                    for (int i = 0; i < 50; i++) box.put(base + i);
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            }).start();
        }
        int sum = 0;
        for (int i = 0; i < 100; i++) sum += box.take();
        System.out.println(sum);
    }
}
