public class InterfaceMethods {
    interface Named {
        default String name() { return decorate("named"); }
        private String decorate(String text) { return bracket(text) + size(); }
        private static String bracket(String text) { return "[" + text + "]"; }
        default int size() { return 1; }
        static String describe(Named named) { return "it is " + named.name(); }
    }

    interface Left extends Named {
        @Override default String name() { return "left " + Named.super.name(); }
    }

    interface Right extends Named {
        @Override default int size() { return 2; }
    }

    static class Diamond implements Named, Right, Left {}

    static class Concrete {
        public String name() { return "the class wins"; }
    }

    static class Mixed extends Concrete implements Left {}

    static class Both implements Left, Right {
        @Override public String name() { return Left.super.name() + " " + Right.super.size(); }
        @Override public String toString() { return "both"; }
    }

    public static void main(String[] args) {
        Named[] all = {new Named() {}, new Diamond(), new Mixed(), new Both()};
        for (Named named : all) System.out.println(Named.describe(named) + " " + named.size());
        System.out.println(all[3].toString() + " " + all[3].equals(all[2]));
    }
}
