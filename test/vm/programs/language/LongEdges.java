public class LongEdges {
    static final long[] VALUES = {
        0, 1, -1, -10, 0x80000000L, 0xffffffffL, 1L << 32, (1L << 53) + 1, -(1L << 53) - 1,
        0x123456789abcdef0L, Long.MAX_VALUE, Long.MIN_VALUE
    };

    public static void main(String[] args) {
        for (long a : VALUES) {
            for (long b : VALUES) {
                String division = b == 0 ? "none" : a / b + " " + a % b + " " + Long.divideUnsigned(a, b);
                System.out.println((a + b) + " " + (a - b) + " " + a * b + " " + division);
                System.out.println((a & b) + " " + (a | b) + " " + (a ^ b) + " " + (a < b) + " " + Math.multiplyHigh(a, b));
            }
            System.out.println(-a + " " + Long.toHexString(~a) + " " + Long.bitCount(a) + " " + Long.reverseBytes(a));
            try {
                System.out.println(Math.addExact(a, a) + " " + 1 / a);
            } catch (ArithmeticException e) {
                System.out.println(e);
            }
        }
    }
}
