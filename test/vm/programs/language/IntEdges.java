public class IntEdges {
    static final int[] VALUES = {0, 1, -1, 7, -7, 46341, 0x12345678, Integer.MAX_VALUE, Integer.MIN_VALUE};

    public static void main(String[] args) {
        for (int a : VALUES) {
            for (int b : VALUES) {
                String division = b == 0 ? "none" : a / b + " " + a % b + " " + Math.floorMod(a, b);
                System.out.println((a + b) + " " + (a - b) + " " + a * b + " " + division);
                System.out.println((a & b) + " " + (a | b) + " " + (a ^ b) + " " + Integer.compareUnsigned(a, b));
            }
            System.out.println(-a + " " + ~a + " " + Math.abs(a) + " " + Integer.bitCount(a) + " " + Integer.reverse(a));
            System.out.println(Integer.numberOfLeadingZeros(a) + " " + Integer.numberOfTrailingZeros(a));
            try {
                System.out.println(Math.multiplyExact(a, a) + " " + 1 % a);
            } catch (ArithmeticException e) {
                System.out.println(e);
            }
        }
    }
}
