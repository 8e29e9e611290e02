import java.io.*;
import java.util.*;

public class Serialization {
    static class Base {
        int fresh = 1;
    }

    record Point(int x, double y) implements Serializable {}

    static class Node extends Base implements Serializable {
        final List<Object> items = new ArrayList<>();
        transient String cache = "cached";
        transient int extra;
        Node self = this;

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
            out.writeInt(77);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            extra = in.readInt();
        }
    }

    public static void main(String[] args) throws Exception {
        Node node = new Node();
        node.fresh = 2;
        Collections.addAll(node.items, "text", 5L, new Point(1, 2.5), Thread.State.NEW, new TreeMap<>(Map.of(1, 'a')));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(node);
        }
        Node copy = (Node) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        System.out.println(bytes.size() + " " + ObjectStreamClass.lookup(Node.class).getSerialVersionUID());
        System.out.println(copy.items + " " + copy.cache + " " + copy.extra + " " + copy.fresh + " " + (copy.self == copy));
    }
}
