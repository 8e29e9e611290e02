import java.util.*;

public class Enums {
    enum Operator {
        PLUS { @Override int apply(int a, int b) { return a + b; } },
        TIMES { @Override int apply(int a, int b) { return a * b; } },
        MAX { @Override int apply(int a, int b) { return Math.max(a, b); } };

        abstract int apply(int a, int b);
    }

    public static void main(String[] args) {
        Map<Operator, Integer> results = new EnumMap<>(Operator.class);
        for (Operator operator : Operator.values()) {
            results.put(operator, operator.apply(6, 7));
            String symbol = switch (operator) {
                case PLUS -> "+";
                case TIMES -> "*";
                case MAX -> "max";
            };
            System.out.println(operator.ordinal() + " " + symbol + " " + operator.getClass() + " " + operator.getClass().isEnum());
        }
        System.out.println(results + " " + EnumSet.complementOf(EnumSet.of(Operator.valueOf("TIMES"))));
        try {
            Operator.valueOf("MINUS");
        } catch (IllegalArgumentException e) {
            System.out.println(e.getMessage());
        }
    }
}
