import java.math.RoundingMode;
import java.text.*;
import java.util.Locale;

public class NumberFormats {
    public static void main(String[] args) throws Exception {
        DecimalFormatSymbols symbols = DecimalFormatSymbols.getInstance(Locale.US);
        for (String pattern : new String[] {"#,##0.00;(#)", "0.###E0", "00.0%"}) {
            DecimalFormat format = new DecimalFormat(pattern, symbols);
            for (double value : new double[] {0, 0.125, -1234567.891}) System.out.println(format.format(value));
            format.setRoundingMode(RoundingMode.CEILING);
            System.out.println(format.parse(format.format(12.3412)));
        }
        System.out.println(NumberFormat.getCurrencyInstance(Locale.US).format(1999.999));
        MessageFormat message = new MessageFormat(
                "{0}''s disk has {1,choice,0#no files|1#one file|1<{1,number,integer} files}", Locale.US);
        for (int count : new int[] {0, 1, 12345}) System.out.println(message.format(new Object[] {"Kim", count}));
    }
}
