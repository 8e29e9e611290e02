import java.util.Arrays;

public class SealedTypes {
    sealed interface Term permits Literal, Sum, Negation {}

    record Literal(int value) implements Term {}

    record Sum(Term left, Term right) implements Term {}

    record Negation(Term operand) implements Term {}

    static int evaluate(Term term) {
        if (term instanceof Literal literal) return literal.value();
        if (term instanceof Sum sum) return evaluate(sum.left()) + evaluate(sum.right());
        return -evaluate(((Negation) term).operand());
    }

    public static void main(String[] args) {
        Term term = new Sum(new Literal(3), new Negation(new Sum(new Literal(4), new Literal(5))));
        System.out.println(term + " = " + evaluate(term));
        System.out.println(Term.class.isSealed() + " " + Arrays.toString(Term.class.getPermittedSubclasses()));
        System.out.println(Sum.class.isSealed() + " " + Sum.class.getPermittedSubclasses());
    }
}
