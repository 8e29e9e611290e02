import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;

/** A free list that reuses its nodes: a pop's compare-and-set succeeds though the top left and came back. */
public class AbaStack {
    static final class Node {
        final AtomicBoolean isInUse = new AtomicBoolean();
        volatile Node next;
    }

    private final AtomicReference<Node> top = new AtomicReference<>();

    void release(Node node) {
        node.isInUse.set(false);
        do {
            node.next = top.get();
        } while (!top.compareAndSet(node.next, node));
    }

    Node allocate() {
        Node node;
        do {
            node = top.get();
        } while (!top.compareAndSet(node, node.next));
        boolean wasInUse = node.isInUse.getAndSet(true);
        assert !wasInUse : "a node was handed out twice";
        return node;
    }

    public static void main(String[] args) throws Exception {
        AbaStack nodes = new AbaStack();
        for (int i = 0; i < 4; i++) nodes.release(new Node());
        Thread first = new Thread(nodes::allocate);
        Thread second = new Thread(() -> {
            Node scratch = nodes.allocate();
            nodes.allocate();
            nodes.release(scratch);
        });
        first.start();
        second.start();
        first.join();
        second.join();
        nodes.allocate();
    }
}
