import java.util.*;
import java.util.function.*;

public class MethodReferences {
    static long twice(long value) { return 2 * value; }
    static double half(double value) { return value / 2; }
    static String show(Object value) { return value.getClass().getSimpleName() + " " + value; }
    static int count(String... words) { return words.length; }
    private String secret() { return "private"; }

    static class Child extends ArrayList<String> {
        @Override public String toString() { return "child"; }
        Supplier<String> inherited() { return super::toString; }
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) {
        IntToLongFunction widened = MethodReferences::twice;
        Function<Integer, Long> unboxedAndWidened = MethodReferences::twice;
        ToDoubleFunction<Character> fromCharacter = MethodReferences::twice;
        LongFunction<Double> fromLong = MethodReferences::half;
        IntFunction<String> boxed = MethodReferences::show;
        System.out.println(widened.applyAsLong(Integer.MAX_VALUE) + " " + unboxedAndWidened.apply(-4));
        System.out.println(fromCharacter.applyAsDouble('a') + " " + fromLong.apply(5) + " " + boxed.apply(3));
        BiFunction<String, Integer, Character> unbound = String::charAt;
        ToLongFunction<List<String>> throughInterface = List::size;
        Function<Integer, StringBuilder> constructor = StringBuilder::new;
        IntFunction<int[][]> array = int[][]::new;
        BiFunction<String, String, Integer> variadic = MethodReferences::count;
        Supplier<String> bound = new MethodReferences()::secret;
        Child child = new Child();
        Consumer<String> discarding = child::add;
        discarding.accept("item");
        System.out.println(unbound.apply("abc", 1) + " " + throughInterface.applyAsLong(child) + " " + bound.get());
        System.out.println(constructor.apply(9).capacity() + " " + array.apply(3).length + " " + variadic.apply("a", "b"));
        System.out.println(child.inherited().get());
        for (Object wrong : new Object[] {null, "text"}) {
            try {
                ((Function<Object, ?>) (Function<?, ?>) unboxedAndWidened).apply(wrong);
            } catch (RuntimeException e) {
                System.out.println(e.getClass());
            }
        }
    }
}
