public class Switches {
    static String byName(String name) {
        // "Aa" and "BB" have the same hash code.
        return switch (name) {
            case "Aa" -> "first";
            case "BB" -> "second";
            case "", "empty" -> "nothing";
            default -> {
                int length = name.length();
                yield "other " + length;
            }
        };
    }

    static int dense(int key) {
        int total = 0;
        switch (key) {
            case -1: total += 1;
            case 0: total += 10; break;
            default: total += 100;
            case 2: total += 1000;
            case 3: total += 10000;
        }
        return total;
    }

    static char sparse(int key) {
        return switch (key) {
            case Integer.MIN_VALUE -> 'a';
            case 3 -> 'b';
            case Integer.MAX_VALUE -> 'c';
            default -> '?';
        };
    }

    public static void main(String[] args) {
        for (String name : new String[] {"Aa", "BB", "C#", "", "empty"}) System.out.println(byName(name));
        for (int key : new int[] {Integer.MIN_VALUE, -1, 0, 1, 2, 3, 4, Integer.MAX_VALUE}) {
            System.out.println(dense(key) + " " + sparse(key));
        }
    }
}
