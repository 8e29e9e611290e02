import java.io.*;
import java.util.*;
import java.util.function.*;

public class SerializableLambdas {
    @SuppressWarnings("unchecked")
    static <T> T copy(T value) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(value);
        }
        return (T) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    public static void main(String[] args) throws Exception {
        long offset = args.length + 40;
        String prefix = "sum".toUpperCase(Locale.ROOT);
        IntFunction<String> capturing = (IntFunction<String> & Serializable) n -> prefix + (n + offset);
        System.out.println(copy(capturing).apply(2));
        Comparator<String> order = Comparator.comparing((Function<String, Integer> & Serializable) String::length);
        System.out.println(copy(order).compare("three", "one"));
        try {
            copy((Runnable) () -> {});
        } catch (NotSerializableException e) {
            System.out.println(e.getClass());
        }
    }
}
