public class RecordPatterns {
    sealed interface Term {}

    record Value(int value) implements Term {}

    record Name(String name) implements Term {}

    record Times(Term left, Term right) implements Term {}

    record Faulty(int part) {
        @Override public int part() { throw new IllegalStateException("accessor"); }
    }

    static Term simplify(Term term) {
        return switch (term) {
            case Times(Value(int a), Value(int b)) -> new Value(a * b);
            case Times(Value(var one), Term right) when one == 1 -> simplify(right);
            case Times(Term left, Term right) -> new Times(simplify(left), simplify(right));
            case Value _, Name _ -> term;
        };
    }

    public static void main(String[] args) {
        System.out.println(simplify(new Times(new Value(1), new Times(new Name("x"), new Times(new Value(6), new Value(7))))));
        Object faulty = new Faulty(1);
        try {
            if (faulty instanceof Faulty(int part)) System.out.println(part);
        } catch (MatchException e) {
            System.out.println(e + " " + e.getCause());
        }
    }
}
