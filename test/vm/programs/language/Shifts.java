public class Shifts {
    public static void main(String[] args) {
        int[] distances = {0, 1, 31, 32, 33, 63, 64, 65, -1, -32, Integer.MIN_VALUE};
        for (int distance : distances) {
            for (int value : new int[] {1, -1, 0x80000001}) {
                System.out.println((value << distance) + " " + (value >> distance) + " " + (value >>> distance));
            }
            for (long value : new long[] {1, -1, 0x80000000ffff0001L}) {
                System.out.println((value << distance) + " " + (value >> distance) + " " + (value >>> distance));
            }
            byte small = -16;
            short medium = -300;
            long wide = distance + (1L << 40);
            small >>>= distance;
            medium <<= distance;
            System.out.println(small + " " + medium + " " + (5 << wide));
            System.out.println(Integer.rotateLeft(0x12345678, distance) + " " + Long.rotateRight(77, distance));
        }
    }
}
