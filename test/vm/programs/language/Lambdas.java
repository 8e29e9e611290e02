import java.util.*;
import java.util.function.*;

public class Lambdas {
    interface Marker {}

    interface General { Object get(); }

    interface Specific { String get(); }

    interface Bridged extends General, Specific {}

    private int calls;

    IntSupplier counter(long step, double scale) {
        return () -> (int) (++calls * step * scale);
    }

    static Runnable stateless() {
        return () -> {};
    }

    public static void main(String[] args) {
        IntSupplier counter = new Lambdas().counter(3, 1.5);
        System.out.println(counter.getAsInt() + " " + counter.getAsInt());
        Function<Integer, Function<Integer, Integer>> add = a -> b -> a + b;
        System.out.println(add.apply(1).andThen(add.apply(10)).compose((String s) -> s.length()).apply("four"));
        List<Supplier<String>> later = new ArrayList<>();
        for (char letter : "abc".toCharArray()) later.add(() -> letter + "!");
        later.forEach(supplier -> System.out.println(supplier.get()));
        Runnable marked = (Runnable & Marker) () -> {};
        System.out.println((marked instanceof Marker) + " " + marked.getClass().isSynthetic() + " " + marked.getClass().isHidden());
        Bridged bridged = () -> "bridged";
        System.out.println(((General) bridged).get() + " " + ((Specific) bridged).get());
        System.out.println(stateless() == stateless());
    }
}
