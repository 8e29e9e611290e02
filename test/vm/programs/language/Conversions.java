public class Conversions {
    public static void main(String[] args) {
        double[] doubles = {
            Double.NaN, 1 / 0d, -1 / 0d, -0.0, -0.9, 2.5, 65536.7, 2147483647.5, -2147483649.0, 0x1p63, -1e19, 1e-50
        };
        for (double d : doubles) {
            float f = (float) d;
            System.out.println((int) d + " " + (long) d + " " + (short) d + " " + (byte) d + " " + (int) (char) d);
            System.out.println(f + " " + (int) f + " " + (long) f + " " + (double) f + " " + 1.0 / (int) d);
        }
        // The first value comes out differently if it is rounded to a double on its way to a float.
        long[] longs = {(1L << 60) + (1L << 36) + 1, (1L << 53) + 1, 16777217, -129, Long.MAX_VALUE, Long.MIN_VALUE};
        for (long l : longs) {
            int i = (int) l;
            System.out.println(Float.floatToIntBits(l) + " " + Double.doubleToLongBits(l) + " " + i + " " + (float) i);
            System.out.println((byte) i + " " + (short) i + " " + (int) (char) i);
        }
        byte b = 127;
        char c = 0;
        int i = 7;
        b++;
        c--;
        i *= 1.9;
        System.out.println(b + " " + (int) c + " " + i);
    }
}
