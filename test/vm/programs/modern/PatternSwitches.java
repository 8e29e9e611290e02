import java.util.*;

public class PatternSwitches {
    static String describe(Object value) {
        return switch (value) {
            case null -> "null";
            case Integer n when n < 0 -> "negative";
            case Integer n when n % 2 == 0 -> "even";
            case Number n -> "number " + n;
            case String text when text.isEmpty() -> "empty";
            case CharSequence text -> "text of " + text.length();
            case int[] array -> "array of " + array.length;
            default -> "other";
        };
    }

    static String constants(String text, Integer number) {
        return switch (text) {
            case "yes", "y" -> "agreed";
            case String other when other.length() > 3 -> "long";
            case String other -> switch (number) {
                case 1 -> "one";
                case Integer n -> other + n;
            };
        };
    }

    public static void main(String[] args) {
        for (Object value : Arrays.asList(null, -1, 2, 3, 4.5, "", "abc", new StringBuilder("x"), new int[2], List.of())) {
            System.out.println(describe(value));
        }
        System.out.println(constants("y", 0) + " " + constants("never", 0) + " " + constants("no", 1) + " " + constants("no", 2));
    }
}
