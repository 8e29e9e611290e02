import java.util.*;

public class SeededRandom {
    public static void main(String[] args) {
        Random random = new Random(42);
        for (int i = 0; i < 5; i++) {
            System.out.println(random.nextInt(1000) + " " + random.nextLong() + " " + random.nextFloat() + " " + random.nextGaussian());
        }
        List<Integer> cards = new ArrayList<>();
        for (int i = 0; i < 20; i++) cards.add(i);
        Collections.shuffle(cards, random);
        System.out.println(cards);
        SplittableRandom parent = new SplittableRandom(7);
        System.out.println(parent.split().nextLong() + " " + Arrays.toString(parent.doubles(3).toArray()));
        int inside = 0;
        for (int i = 0; i < 2000; i++) {
            double x = random.nextDouble(), y = random.nextDouble();
            if (x * x + y * y < 1) inside++;
        }
        System.out.println(inside / 500.0);
    }
}
