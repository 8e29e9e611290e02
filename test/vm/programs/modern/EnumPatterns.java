public class EnumPatterns {
    sealed interface Card {}

    enum Suit implements Card { CLUBS, HEARTS { @Override public String toString() { return "hearts"; } }, SPADES }

    record Joker(boolean isRed) implements Card {}

    static String qualified(Card card) {
        return switch (card) {
            case Suit.CLUBS -> "clubs";
            case Suit.HEARTS -> "hearts";
            case Suit other -> "suit " + other;
            case Joker joker -> joker.toString();
        };
    }

    static String guarded(Suit suit) {
        return switch (suit) {
            case null -> "none";
            case SPADES -> "highest";
            case Suit other when other.ordinal() == 0 -> "lowest";
            case Suit other -> "just " + other;
        };
    }

    public static void main(String[] args) {
        for (Suit suit : Suit.values()) System.out.println(qualified(suit) + ", " + guarded(suit));
        System.out.println(qualified(new Joker(true)) + ", " + guarded(null));
    }
}
