public class MonitorMailbox {
    private Integer letter;

    synchronized void send(int value) throws InterruptedException {
        while (letter != null) wait();
        letter = value;
        notifyAll();
    }

    synchronized int receive() throws InterruptedException {
        while (letter == null) wait(1000);
        int value = letter;
        letter = null;
        notifyAll();
        return value;
    }

    public static void main(String[] args) throws Exception {
        MonitorMailbox mailbox = new MonitorMailbox();
        for (int i = 1; i <= 2; i++) {
            int value = i;
            new Thread(() -> {
                try {
                    mailbox.send(value);
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            }).start();
        }
        int sum = mailbox.receive() + mailbox.receive();
        assert sum == 3;
    }
}
