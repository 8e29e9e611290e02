/** Both threads are the first to use the library's lazy caches: locales, patterns, string hashes and call sites. */
public class FormattedPrinting {
    static final String KEY = new String(new char[] {'k', 'e', 'y'});

    static void report(int number) {
        String line = String.format("%s %03d", KEY, number);
        assert line.equals("key 00" + number);
        assert KEY.hashCode() == 106079;
        System.out.println(line);
        System.out.printf("%d done%n", number);
    }

    public static void main(String[] args) throws Exception {
        Thread other = new Thread(() -> report(1));
        other.start();
        report(2);
        other.join();
    }
}
