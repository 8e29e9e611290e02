import java.util.*;
import java.util.regex.*;

public class Replacing {
    public static void main(String[] args) {
        System.out.println("Ada Lovelace, Alan Turing".replaceAll("(\\w+) (\\w+)", "$2 $1"));
        System.out.println(Pattern.compile("\\d+").matcher("3 by 14").replaceAll(r -> "" + Integer.parseInt(r.group()) * 2));
        System.out.println(Arrays.toString("a, b,,c,,".split(",\\s*")) + Arrays.toString("a,b,,".split(",", -1)));
        System.out.println("1+1".replaceFirst(Pattern.quote("+"), Matcher.quoteReplacement("$")));
        try (Scanner scanner = new Scanner("12 apples 3.5 true\nrest of it").useLocale(Locale.US)) {
            System.out.println(scanner.nextInt() + " " + scanner.next() + " " + scanner.nextDouble() + " " + scanner.nextBoolean());
            scanner.nextLine();
            System.out.println(scanner.nextLine() + " " + scanner.hasNext());
        }
    }
}
