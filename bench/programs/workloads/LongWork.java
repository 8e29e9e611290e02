/** Arithmetic on all 64 bits: a mixing generator, modular powers and Collatz sequences. */
public class LongWork {
    static final int ROUNDS = 1100;
    static final long MODULUS = 1_000_000_007L;

    static long mix(long state, int count) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            long z = state += 0x9e3779b97f4a7c15L;
            z = (z ^ z >>> 30) * 0xbf58476d1ce4e5b9L;
            z = (z ^ z >>> 27) * 0x94d049bb133111ebL;
            sum += z ^ z >>> 31;
        }
        return sum;
    }

    static long power(long base, long exponent) {
        long result = 1;
        for (; exponent > 0; exponent >>= 1) {
            if ((exponent & 1) == 1) result = result * base % MODULUS;
            base = base * base % MODULUS;
        }
        return result;
    }

    static int collatzSteps(long n) {
        int steps = 0;
        for (; n != 1; steps++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
        return steps;
    }

    public static void main(String[] args) {
        long checksum = 0;
        for (int round = 0; round < ROUNDS; round++) {
            checksum ^= mix(checksum, 20_000);
            for (int i = 0; i < 500; i++) checksum += power(round + i + 2, MODULUS - 2);
            for (int i = 0; i < 100; i++) checksum += collatzSteps((1L << 33) + round * 100 + i);
        }
        System.out.println(checksum);
    }
}
