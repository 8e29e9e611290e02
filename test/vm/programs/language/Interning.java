public class Interning {
    static class Other {
        static String literal() { return "shared"; }
    }

    public static void main(String[] args) {
        String built = new StringBuilder("sha").append("red").toString();
        System.out.println((built == "shared") + " " + (built.intern() == "shared") + " " + (Other.literal() == "shared"));
        String fresh = built + args.length + "\u03c0";
        System.out.println((fresh.intern() == fresh) + " " + (new String(fresh).intern() == fresh));
        System.out.println(Interning.class.getName() == "Interning");
        for (int value : new int[] {-129, -128, 127, 128}) {
            Integer a = value, b = value;
            Long c = (long) value, d = (long) value;
            System.out.println((a == b) + " " + (c == d) + " " + a.equals(b));
        }
        Object object = new Object();
        System.out.println((object.hashCode() == System.identityHashCode(object)) + " " + System.identityHashCode(null));
    }
}
