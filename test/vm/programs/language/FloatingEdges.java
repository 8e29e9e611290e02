public class FloatingEdges {
    static final float[] FLOATS = {0f, -0f, 0.1f, -3f, 16777216f, Float.MIN_VALUE, Float.MAX_VALUE, 1 / 0f, Float.NaN};
    static final double[] DOUBLES = {0d, -0d, 0.1, -3, 0x1p53, Double.MIN_VALUE, Double.MAX_VALUE, -1 / 0d, Double.NaN};

    public static void main(String[] args) {
        for (float a : FLOATS) {
            for (float b : FLOATS) {
                System.out.println((a + b) + " " + (a - b) + " " + a * b + " " + a / b + " " + a % b);
                System.out.println((a < b) + " " + !(a >= b) + " " + (a == b) + " " + Float.compare(a, b));
            }
            System.out.println(Float.floatToIntBits(-a) + " " + Math.round(a) + " " + Math.min(a, 0f));
        }
        for (double a : DOUBLES) {
            for (double b : DOUBLES) {
                System.out.println((a + b) + " " + (a - b) + " " + a * b + " " + a / b + " " + a % b);
                System.out.println((a > b) + " " + !(a <= b) + " " + (a != b) + " " + Math.max(a, b));
            }
            System.out.println(Double.doubleToLongBits(-a) + " " + Double.toHexString(a) + " " + Math.ulp(a));
        }
    }
}
