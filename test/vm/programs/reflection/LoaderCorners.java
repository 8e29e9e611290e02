import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

public class LoaderCorners {
    public static class Aa extends Bb {}
    public static class Bb extends Cc {}
    public static class Cc { String name() { return "Cc"; } public String shown() { return name(); } }
    public static class Dd extends Cc { String name() { return "Dd"; } }
    public static class User implements Callable<Object> { public Object call() { return new Cc().shown(); } }

    /** Defines the classes that it is given itself, and takes no lock. */
    static class ChildFirst extends ClassLoader {
        final List<String> own;
        final List<String> log = new ArrayList<>();
        boolean isCircular, refuses;

        ChildFirst(String... own) { this.own = List.of(own); }

        @Override
        public Class<?> loadClass(String name) throws ClassNotFoundException {
            if (!own.contains(name.substring(name.indexOf('$') + 1))) return getParent().loadClass(name);
            log.add(name + " " + Thread.holdsLock(this));
            if (refuses) throw new ClassNotFoundException("refused");
            Class<?> known = findLoadedClass(name);
            return known != null ? known : define(name);
        }

        Class<?> define(String name) {
            try (InputStream in = LoaderCorners.class.getResourceAsStream(name + ".class")) {
                String text = new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
                byte[] bytes = (isCircular ? text.replace("$Cc", "$Aa") : text).getBytes(StandardCharsets.ISO_8859_1);
                return defineClass(name, bytes, 0, bytes.length);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        Object make(String name) throws Exception { return loadClass("LoaderCorners$" + name).getConstructor().newInstance(); }
    }

    static void show(Callable<?> task) throws Exception {
        try {
            System.out.println(task.call());
        } catch (LinkageError | ClassCastException e) {
            System.out.println((e + ", " + e.getCause()).replaceAll("@\\p{XDigit}+", "@"));
        }
    }

    public static void main(String[] args) throws Exception {
        ChildFirst plain = new ChildFirst("Aa", "Bb", "Cc");
        show(() -> plain.make("Aa").getClass().getName() + plain.log);
        show(() -> (Aa) plain.make("Aa"));
        show(() -> plain.define("LoaderCorners$Cc"));
        show(() -> ((Cc) new ChildFirst("Dd").make("Dd")).shown());
        show((Callable<?>) new ChildFirst("User").make("User"));

        ChildFirst circular = new ChildFirst("Aa", "Bb");
        circular.isCircular = true;
        show(() -> circular.make("Aa"));

        ChildFirst fickle = new ChildFirst("User", "Cc");
        Callable<?> user = (Callable<?>) fickle.make("User");
        fickle.refuses = true;
        show(user);
        fickle.refuses = false;
        show(() -> fickle.make("Cc").getClass());
        show(user);
    }
}
