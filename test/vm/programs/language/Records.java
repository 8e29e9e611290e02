import java.util.*;

public class Records {
    record Empty() {}

    record Every(boolean z, byte b, char c, short s, int i, long l, float f, double d, String text) {}

    record Range<T extends Comparable<T>>(T low, T high) {
        Range {
            if (low.compareTo(high) > 0) throw new IllegalArgumentException(low + " > " + high);
        }
    }

    static Every every(double d, String text) {
        return new Every(true, (byte) -1, 'x', (short) 300, 7, 1L << 40, 1.5f, d, text);
    }

    public static void main(String[] args) {
        System.out.println(new Empty() + " " + new Empty().equals(new Empty()) + " " + every(0.1, null));
        System.out.println(every(Double.NaN, "a").equals(every(Double.NaN, new String("a"))));
        System.out.println(every(0.0, null).equals(every(-0.0, null)) + " " + every(1, "").equals(null));
        Set<Object> set = new HashSet<>(List.of(new Range<>(1, 2), new Range<>(1, 2), every(1, "a"), every(1, "a")));
        System.out.println(set.size() + " " + set.contains(new Range<>(1, 2)) + " " + new Range<>("a", "b"));
        try {
            new Range<>(3, 2);
        } catch (IllegalArgumentException e) {
            System.out.println(e.getMessage());
        }
    }
}
