import java.util.*;

public class SortingAndBits {
    public static void main(String[] args) {
        Random random = new Random(3);
        int[] ints = random.ints(600, -1000, 1000).toArray();
        long[] longs = random.longs(200).toArray();
        double[] doubles = {2, Double.NaN, 0.0, -0.0, -1 / 0d, 1e-3};
        Arrays.sort(ints);
        Arrays.sort(longs);
        Arrays.sort(doubles);
        System.out.println(Arrays.toString(Arrays.copyOfRange(ints, 295, 305)) + " " + Arrays.binarySearch(ints, 500));
        System.out.println(longs[100] + " " + Arrays.toString(doubles));
        int[] changed = ints.clone();
        changed[77]++;
        System.out.println(Arrays.mismatch(ints, changed) + " " + Arrays.equals(longs, longs.clone()));
        List<String> words = new ArrayList<>();
        for (int i = 0; i < 80; i++) words.add(Integer.toString(random.nextInt(3000), 36));
        words.sort(Comparator.comparingInt(String::length).thenComparing(word -> word.charAt(0)));
        System.out.println(words);
        BitSet primes = new BitSet();
        primes.set(2, 200);
        for (int p = 2; p > 0; p = primes.nextSetBit(p + 1)) {
            for (int multiple = p * p; multiple < 200; multiple += p) primes.clear(multiple);
        }
        System.out.println(primes + " " + Arrays.toString(primes.toByteArray()));
    }
}
