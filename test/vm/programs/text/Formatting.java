import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.util.*;

public class Formatting {
    static void show(String format, Object... values) {
        try {
            System.out.println(String.format(Locale.US, format, values));
        } catch (IllegalFormatException e) {
            System.out.println(e);
        }
    }

    public static void main(String[] args) {
        show("%5d|%-5d|%05d|%+d|%,d|%(d", 42, 42, 42, 42, 1234567890123L, -5);
        show("%x %#X %o %c %b %s %%", -1, 255L, 8, 'q', null, null);
        show("%.2f %10.3e %g %a %f", 2.675, 12345.678, 0.00001234, 1.0, Double.NaN);
        show("%2$s %1$S %<.2s|%3$,.1f", "first", "second", new BigDecimal("98765.45"));
        show("%tF %<tT %<tA %<tb", LocalDateTime.of(2020, 2, 29, 13, 5, 9));
        show("%d", "text");
        show("%s %s", 1);
    }
}
