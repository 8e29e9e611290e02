/** Static, virtual and interface calls: recursion, and the evaluation of an expression tree. */
public class CallWork {
    static final int ROUNDS = 130;

    interface Term { int evaluate(int x); }

    record Variable() implements Term {
        @Override public int evaluate(int x) { return x; }
    }

    record Constant(int value) implements Term {
        @Override public int evaluate(int x) { return value; }
    }

    abstract static class Binary implements Term {
        private final Term left, right;

        Binary(Term left, Term right) {
            this.left = left;
            this.right = right;
        }

        abstract int combine(int a, int b);

        @Override public int evaluate(int x) { return combine(left.evaluate(x), right.evaluate(x)); }
    }

    static Term build(int depth, int label) {
        if (depth == 0) return label % 3 == 0 ? new Variable() : new Constant(label);
        Term left = build(depth - 1, 2 * label), right = build(depth - 1, 2 * label + 1);
        if (label % 2 == 0) {
            return new Binary(left, right) {
                @Override int combine(int a, int b) { return a + b; }
            };
        }
        return new Binary(left, right) {
            @Override int combine(int a, int b) { return a * 31 ^ b; }
        };
    }

    static int fibonacci(int n) {
        return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
    }

    public static void main(String[] args) {
        Term term = build(10, 1);
        int checksum = 0;
        for (int round = 0; round < ROUNDS; round++) {
            checksum += fibonacci(23 + round % 2);
            for (int x = 0; x < 50; x++) checksum = checksum * 31 + term.evaluate(x + round);
        }
        System.out.println(checksum);
    }
}
