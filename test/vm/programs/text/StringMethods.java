import java.util.*;

public class StringMethods {
    public static void main(String[] args) {
        for (String text : List.of("  Plain Latin text ", "Wide \u0416\u0443\u043a \ud83d\ude00 text", "\0lone \ud800 text")) {
            System.out.println(text.length() + " " + text.codePointCount(0, text.length()) + " " + text.indexOf("text"));
            System.out.println(text.lastIndexOf('e') + " " + text.compareTo("Plain") + " " + text.strip().length());
            System.out.println(text.toUpperCase(Locale.ROOT).equalsIgnoreCase(text) + " " + text.contains("\u0443"));
            StringBuilder builder = new StringBuilder(text).reverse().insert(2, 3.5f).deleteCharAt(0);
            System.out.println(Arrays.toString(builder.codePoints().toArray()));
        }
        System.out.print("""
                first
                  second
                """.indent(2).replace("s", "ss"));
        System.out.println(String.join("-", "ab".repeat(3), Long.toString(-255, 16), "" + Double.parseDouble("1.7e308")));
        try {
            "short".substring(3, 9);
        } catch (StringIndexOutOfBoundsException e) {
            System.out.println(e.getMessage());
        }
    }
}
