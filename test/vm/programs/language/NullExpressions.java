import java.util.List;
import java.util.Objects;
import java.util.function.Function;

public class NullExpressions {
    NullExpressions next;
    Object[][] table = new Object[300][];
    static int[] indices = {1};
    static long[] longs;

    static StringBuilder builder(StringBuilder a, Object[] b, List<String> c, Integer d, String... e) { return null; }
    static int one() { return 1; }
    NullExpressions self() { return this; }

    void fail(int which, long wide, String text, Object any, double[] doubles) {
        switch (which) {
            case 0 -> text.length();
            case 1 -> { text = (String) any; text.isEmpty(); }
            case 2 -> ((List<?>) any).size();
            case 3 -> builder(null, null, null, 1).append(wide);
            case 4 -> table[indices[0]][0] = text;
            case 5 -> table[one()][0].hashCode();
            case 6 -> table[which + 1].clone();
            case 7 -> table[200][100] = table[100];
            case 8 -> doubles[which] += wide;
            case 9 -> longs[0]++;
            case 10 -> { next = this; next.next.next.next.next.next.table[0][0] = null; }
            case 11 -> self().next.next = null;
            case 12 -> new NullExpressions().next.self();
            case 13 -> { Function<String, Integer> length = String::length; length.apply(null); }
            case 14 -> Objects.requireNonNull(any);
            case 15 -> System.arraycopy(any, 0, any, 0, 0);
            case 16 -> { for (int turn = 0; turn < 2; turn++) { if (turn == 1) any.notify(); any = text; } }
            case 17 -> { try { any = null; one(); text.trim(); } catch (RuntimeException e) { any.toString(); } }
            case 18 -> ((String) null).concat(text + wide);
            default -> { boolean[] flags = null; flags[0] = wide > 0 ? true : doubles == null; }
        }
    }

    public static void main(String[] args) {
        for (int which = 0; which <= 19; which++) {
            try {
                new NullExpressions().fail(which, 1, null, null, null);
            } catch (NullPointerException e) {
                System.out.println(which + " " + e.getMessage());
            }
        }
    }
}
