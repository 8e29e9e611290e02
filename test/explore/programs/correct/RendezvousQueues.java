import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TransferQueue;

public class RendezvousQueues {
    static int message;

    public static void main(String[] args) throws Exception {
        BlockingQueue<String> requests = new SynchronousQueue<>();
        TransferQueue<String> replies = new LinkedTransferQueue<>();
        Thread server = new Thread(() -> {
            try {
                String request = requests.take();
                message *= 2;
                replies.transfer(request.concat("!"));
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        });
        server.start();
        message = 21;
        requests.put("double");
        String reply = replies.take();
        assert reply.equals("double!") && message == 42;
        server.join();
    }
}
