public class DeepRecursion {
    record Link(Link next) {
        int length() { return next == null ? 1 : 1 + next.length(); }
    }

    static long sum(int n) { return n == 0 ? 0 : n + sum(n - 1); }
    static boolean isEven(int n) { return n == 0 || isOdd(n - 1); }
    static boolean isOdd(int n) { return n != 0 && isEven(n - 1); }

    static void failAt(int n) {
        if (n == 0) throw new IllegalStateException("bottom");
        failAt(n - 1);
    }

    public static void main(String[] args) {
        Link chain = null;
        for (int i = 0; i < 8000; i++) chain = new Link(chain);
        System.out.println(sum(8000) + " " + isEven(8000) + " " + chain.length());
        try {
            failAt(8000);
        } catch (IllegalStateException e) {
            System.out.println(e.getMessage());
        }
    }
}
