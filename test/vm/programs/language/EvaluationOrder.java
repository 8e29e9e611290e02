import java.util.Arrays;

public class EvaluationOrder {
    static long total = 1;

    static int bump() {
        total += 100;
        return 5;
    }

    public static void main(String[] args) {
        int i = 0;
        int[] cells = new int[4];
        cells[i++] = cells[i++] = i++ + ++i;
        total += bump();
        long[] wide = {1, 2};
        long old = wide[0]++ + (wide[1] <<= 33);
        System.out.println(Arrays.toString(cells) + " " + i + " " + total + " " + old + " " + Arrays.toString(wide));
        int a = 1, b = 2, c = 3;
        for (int round = 0; round < 5; round++) {
            int first = a;
            a = b;
            b = c;
            c = first;
        }
        System.out.println(a + " " + b + " " + c);
        try {
            cells[9] = bump();
        } catch (ArrayIndexOutOfBoundsException e) {
            System.out.println("the value came first: " + total);
        }
    }
}
