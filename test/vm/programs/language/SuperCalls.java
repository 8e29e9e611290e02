public class SuperCalls {
    static class Top {
        String label = "top";
        Object make() { return "object"; }
        String chain() { return "Top " + secret(); }
        private String secret() { return "top secret"; }
        static String kind() { return "static top"; }
    }

    static class Middle extends Top implements Comparable<Middle> {
        String label = "middle";
        @Override CharSequence make() { return "sequence of " + super.make(); }
        @Override public int compareTo(Middle other) { return 7; }
        String secret() { return "not an override"; }
    }

    static class Bottom extends Middle {
        @Override String make() { return "string of " + super.make(); }
        @Override String chain() { return "Bottom " + super.chain() + " " + super.label; }
        static String kind() { return "static bottom"; }
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) {
        Top top = new Bottom();
        System.out.println(top.make() + ", " + top.chain() + ", " + top.label);
        System.out.println(Middle.kind() + ", " + Bottom.kind());
        System.out.println(((Comparable<Object>) top).compareTo(top));
    }
}
