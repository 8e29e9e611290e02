import java.text.*;
import java.time.LocalDate;
import java.time.format.DateTimeFormatter;
import java.util.*;

public class ForeignLocales {
    /** Escapes all but ASCII, so that the encoding of the console does not matter. */
    static void show(String text) {
        text.chars().forEach(c -> System.out.print(c < 128 ? Character.toString(c) : "<" + Integer.toHexString(c) + ">"));
        System.out.println();
    }

    public static void main(String[] args) {
        for (Locale locale : List.of(Locale.GERMANY, Locale.FRANCE)) {
            show(String.format(locale, "%,.2f", 1234567.891));
            show(NumberFormat.getCurrencyInstance(locale).format(19.5));
            show(DateTimeFormatter.ofPattern("EEEE d MMMM uuuu", locale).format(LocalDate.of(2021, 3, 14)));
        }
        show("title".toUpperCase(Locale.forLanguageTag("tr")) + " " + "stra\u00dfe".toUpperCase(Locale.GERMAN));
        show(Normalizer.normalize("\u00c5ngstr\u00f6m", Normalizer.Form.NFD));
    }
}
