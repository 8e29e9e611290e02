import java.util.ArrayDeque;
import java.util.Deque;

/** A receiver that comes first waits on the inner monitor while it holds the outer one, which the sender needs. */
public class NestedMonitor {
    private final Deque<String> messages = new ArrayDeque<>();

    synchronized void send(String message) {
        synchronized (messages) {
            messages.add(message);
            messages.notifyAll();
        }
    }

    synchronized String receive() {
        synchronized (messages) {
            try {
                while (messages.isEmpty()) messages.wait();
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
            return messages.remove();
        }
    }

    public static void main(String[] args) throws Exception {
        NestedMonitor channel = new NestedMonitor();
        Thread sender = new Thread(() -> channel.send("hello"));
        sender.start();
        // Makes it likely that the sender comes first, but not certain.
        Thread.sleep(20);
        Thread receiver = new Thread(() -> channel.receive());
        receiver.start();
        sender.join();
        receiver.join();
    }
}
