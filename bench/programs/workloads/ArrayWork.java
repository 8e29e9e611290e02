/** Loops over arrays: a sieve, a product of matrices and an insertion sort. */
public class ArrayWork {
    static final int ROUNDS = 160;

    static int countPrimes(int limit) {
        boolean[] composite = new boolean[limit];
        int count = 0;
        for (int n = 2; n < limit; n++) {
            if (composite[n]) continue;
            count++;
            for (int multiple = 2 * n; multiple < limit; multiple += n) composite[multiple] = true;
        }
        return count;
    }

    static int squareMatrix(int size, int seed) {
        double[][] matrix = new double[size][size], square = new double[size][size];
        for (int i = 0; i < size; i++) {
            for (int j = 0; j < size; j++) matrix[i][j] = (i * j + seed) % 13 / 4.0;
        }
        for (int i = 0; i < size; i++) {
            for (int j = 0; j < size; j++) {
                for (int k = 0; k < size; k++) square[i][j] += matrix[i][k] * matrix[k][j];
            }
        }
        return (int) square[seed % size][size - 1];
    }

    static int median(int length, int seed) {
        int[] values = new int[length];
        for (int i = 0; i < length; i++) {
            int value = seed = seed * 1103515245 + 12345;
            int j = i;
            for (; j > 0 && values[j - 1] > value; j--) values[j] = values[j - 1];
            values[j] = value;
        }
        return values[length / 2];
    }

    public static void main(String[] args) {
        int checksum = 0;
        for (int round = 0; round < ROUNDS; round++) {
            checksum = checksum * 31 + countPrimes(100_000 + round) + squareMatrix(50, round) + median(1000, round);
        }
        System.out.println(checksum);
    }
}
